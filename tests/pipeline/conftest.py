import pytest
from project import TINY, Project


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    project = Project.checkout(tmp_path_factory.mktemp("built"), TINY)
    assert project.run("studies") == {"channels": 2, "optimize": 4, "tables": 1, "figure": 1}
    project.first_output = project.output
    return project


@pytest.fixture
def project(built, tmp_path):
    return built.copy(tmp_path / "my project")
