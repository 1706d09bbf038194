"""The link: channels, surfaces, rectifiers and components. It knows no solver and no file."""
