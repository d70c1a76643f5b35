"""protoc compiles what the example backend writes."""

import pytest

NESTED = """namespace nested
import protobuf
import json
struct Deep
    cube List(List(List(Int32?)))
    tables Map(String, Map(String, List(json.Any)))?
    seven List(List(List(List(List(List(List(Bytes)))))))
    fixed String
        @protobuf.Number(70)
union Nothing
    "Has no tags."
union_closed Clashing
    tag List(String)
    a_b Int32?
    ab
struct NestedService
    "Has the name of the service."
route list(List(List(String)), Nothing, Void)
"""


def compiled(tools, folder, *specs, options=()):
    """Generates .proto files, checks that protoc compiles them without a warning, and returns their texts."""
    tools.text("examples/protobuf", f"--out={folder}/proto", *specs, options=options)
    files = sorted((folder / "proto").glob("*.proto"))
    for outputs in ([f"--descriptor_set_out={folder}/set.pb"], [f"--python_out={folder}", f"--pyi_out={folder}"]):
        assert tools.run("protoc", f"--proto_path={folder}/proto", *outputs, *files) == ""
    assert len(list(folder.glob("*_pb2.pyi"))) == len(files)
    return {file.name: file.read_text() for file in files}


@pytest.mark.parametrize("spec", ["specs", "tests/shapes", "tests/clients/specs/rpc", "tests/clients/specs/hostile"])
def test_protoc_compiles_it(tools, tmp_path, spec):
    assert any("message " in text for text in compiled(tools, tmp_path, spec).values())


def test_options_name_the_package_and_drop_the_services(tools, tmp_path):
    catalog = compiled(tools, tmp_path, "specs", options=["package=library.v1", "services=false"])["catalog.proto"]
    assert "package library.v1.catalog;" in catalog and "service " not in catalog


def test_what_protobuf_cannot_nest_is_wrapped_and_numbers_can_be_fixed(tools, tmp_path):
    (tmp_path / "nested.stone").write_text(NESTED)
    text = compiled(tools, tmp_path, tmp_path / "nested.stone", "examples/protobuf")["nested.proto"]
    assert "repeated CubeValue cube = 1;" in text and "string fixed = 70;" in text
