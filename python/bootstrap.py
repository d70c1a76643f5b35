"""What `stonec stone` gives to `python -c`. It loads the package `stonec` from the binary."""

import sys

# `-c` puts the current folder on the path, and the `stone` command does not.
sys.path[:] = [folder for folder in sys.path if folder]


def main() -> None:
    import importlib
    import importlib.util
    import json
    import subprocess
    from importlib.machinery import ModuleSpec
    from typing import Any

    program = sys.argv.pop(1)
    # After the modules, it compiles the specs while this process imports stone.
    command = [program, "stone-host", "--start", "--", *sys.argv[1:]]
    helper: Any = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
    sources = json.loads(helper.stdout.readline())

    class Importer:
        """Comes before an installed `stonec`, whose version may not be the binary's."""

        def find_spec(self, name: str, *_: Any) -> Any:
            package, _dot, module = name.partition(".")
            if package != "stonec" or (module or "__init__") not in sources:
                return None
            loader: Any = self
            return ModuleSpec(name, loader, is_package=not module)

        def create_module(self, _: Any) -> None:
            return None

        def exec_module(self, module: Any) -> None:
            name = module.__name__.partition(".")[2] or "__init__"
            exec(compile(sources[name], f"<stonec>/{name}.py", "exec"), module.__dict__)

    sys.meta_path.insert(0, Importer())
    importlib.import_module("stonec._cli").main(program, helper)


main()
