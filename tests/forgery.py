"""Alter an archive as a forger would: with every checksum mended."""

import hashlib
import io
import json
import zipfile

import numpy as np
import pandas as pd
from PIL import Image, PngImagePlugin

MANIFEST = "results/manifest.json"


class Forgery(dict):
    """The archive's files by name."""

    def __init__(self, path):
        with zipfile.ZipFile(path) as archive:
            super().__init__({name: archive.read(name) for name in archive.namelist()})

    def first(self, prefix, suffix=""):
        return next(name for name in sorted(self) if name.startswith(prefix) and name.endswith(suffix))

    def put(self, name, content):
        """Replace, add or, with None, remove a file."""
        self.pop(name, None)
        if content is not None:
            self[name] = content
        if name.startswith("results/") and name != MANIFEST:
            manifest, key = json.loads(self[MANIFEST]), name.removeprefix("results/")
            for files in (record[side] for record in manifest["records"].values() for side in ("inputs", "outputs")):
                if key in files and content is None:
                    del files[key]
                elif key in files:
                    files[key] = _sha256(content)
            self[MANIFEST] = json.dumps(manifest).encode()

    def replace(self, name, old, new, count=1):
        assert old.encode() in self[name], (name, old)
        self.put(name, self[name].replace(old.encode(), new.encode(), count))

    def edit_json(self, name, edit):
        content = json.loads(self[name])
        edit(content)
        self.put(name, json.dumps(content).encode())

    def edit_arrays(self, name, edit):
        arrays, stream = dict(np.load(io.BytesIO(self[name]))), io.BytesIO()
        np.savez(stream, **arrays | edit(arrays))
        self.put(name, stream.getvalue())

    def table(self, name):
        return (pd.read_csv if name.endswith(".csv") else pd.read_parquet)(io.BytesIO(self[name]))

    def put_table(self, name, table):
        self.put(name, table.to_csv(index=False).encode() if name.endswith(".csv") else table.to_parquet())

    def paint(self, name, x=20, y=20, tag=None):
        """Draw a short faint line on a PNG."""
        image, stream, info = Image.open(io.BytesIO(self[name])), io.BytesIO(), PngImagePlugin.PngInfo()
        info.add_text("Software", tag or image.info["Software"])
        pixels = np.array(image)
        pixels[y, x : x + 8, :3] ^= 32
        Image.fromarray(pixels).save(stream, "png", pnginfo=info)
        self.put(name, stream.getvalue())

    def save(self, path):
        if "ro-crate-metadata.json" in self:
            crate = json.loads(self["ro-crate-metadata.json"])
            for entity in (entity for entity in crate["@graph"] if entity["@id"] in self and "sha256" in entity):
                entity |= {"sha256": _sha256(self[entity["@id"]]), "contentSize": str(len(self[entity["@id"]]))}
            self["ro-crate-metadata.json"] = json.dumps(crate, indent=1).encode()
        self.pop("SHA256SUMS", None)
        self["SHA256SUMS"] = "".join(f"{_sha256(content)}  {name}\n" for name, content in self.items()).encode()
        return self.save_as_is(path)

    def save_as_is(self, path):
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in self.items():
                archive.writestr(name, content)
        return path


def _sha256(content):
    return hashlib.sha256(content).hexdigest()
