"""Render the recipe, build a .conda from an sdist and test it, without any channel.

Usage: python conda.recipe/check.py SDIST

The environment that runs this stands in for the recipe's requirements: it needs
py-rattler-build, PyYAML, the build tools, NumPy, SciPy and pytest, and must not have lipreg.
"""

import hashlib
import os
import sys
import tempfile
from pathlib import Path

import rattler_build as rattler
import yaml

VARIANTS = rattler.VariantConfig(
    {"python": ["3.11", "3.13"], "c_stdlib": ["sysroot"], "c_stdlib_version": ["2.17"]}
)


def filled_in(sdist):
    recipe = yaml.safe_load(Path(__file__).with_name("recipe.yaml").read_text())
    recipe["context"]["version"] = sdist.name.removeprefix("lipreg-").removesuffix(".tar.gz")
    recipe["source"]["url"] = recipe["source"]["url"].replace("FILL_IN", sdist.parent.as_uri())
    recipe["source"]["sha256"] = hashlib.sha256(sdist.read_bytes()).hexdigest()
    del recipe["about"]["homepage"]
    return recipe


def render(recipe):
    for build, target in ("linux-64",) * 2, ("win-64",) * 2, ("osx-64", "osx-arm64"):
        platform = rattler.PlatformConfig(
            build_platform=build, host_platform=target, target_platform=target
        )
        variants = rattler.Stage0Recipe.from_yaml(yaml.dump(recipe)).render(
            VARIANTS, rattler.RenderConfig(platform=platform)
        )
        tools = variants[0].recipe.requirements.build
        assert len(variants) == 2, "expected one build for each Python"
        assert ("cross-python" in str(tools)) == (build != target), tools
        print(f"rendered {target} on {build}: {tools}")


def build_and_test(recipe, work):
    site = f"lib/python{sys.version_info.major}.{sys.version_info.minor}/site-packages"
    python_test, script_test = recipe.pop("tests")
    del recipe["requirements"], recipe["build"]["skip"], script_test["requirements"]
    tools = f'export PATH="{Path(sys.executable).parent}:$PATH"'
    recipe["build"]["script"][:0] = [tools, 'export PYTHON=python PIP_PREFIX="$PREFIX"']
    script_test["script"][:0] = [
        tools,
        f'export PYTHONPATH="$PREFIX/{site}"',
        f'python -c "import {", ".join(python_test["python"]["imports"])}"',
    ]
    recipe["tests"] = [script_test]

    channel = work / "channel"
    for subdir in "noarch", "linux-64", "linux-aarch64":
        (channel / subdir).mkdir(parents=True)
        (channel / subdir / "repodata.json").write_text("{}")
    (result,) = rattler.Stage0Recipe.from_yaml(yaml.dump(recipe)).run_build(
        output_dir=work / "out", channels=[channel.as_uri()]
    )
    (path,) = result.packages
    package = rattler.Package.from_file(path)
    assert f"{site}/lipreg/py.typed" in package.files
    (outcome,) = package.run_tests(channel=[channel.as_uri()])
    print(*outcome.output, sep="\n")
    assert outcome.success, "the recipe's tests failed"
    print(f"built and tested {Path(path).name}")


if __name__ == "__main__":
    filled = filled_in(Path(sys.argv[1]).resolve())
    render(filled)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RATTLER_CACHE_DIR"] = f"{folder}/cache"
        build_and_test(filled, Path(folder))
