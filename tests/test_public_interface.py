"""Pins the public names, their arguments and the command's options.

A line of `public_interface.txt` is a promise: programs written against it must keep working. To add to the
interface, run this file as a script and commit the new lines.
"""

import dataclasses
import inspect
import pkgutil
from importlib import import_module
from pathlib import Path

import typer

PINNED = Path(__file__).with_name("public_interface.txt")


def public_modules(name="borelforest"):
    module = import_module(name)
    yield module
    inside = {found.name for found in pkgutil.iter_modules(getattr(module, "__path__", []))}
    if name == "borelforest":  # An editable install keeps these outside the package's folder.
        inside |= {"analytic", "proofs", "sampler"}
    for child in sorted(inside):
        if not child.startswith("_"):
            yield from public_modules(f"{name}.{child}")


def arguments(function):
    signature = inspect.signature(function)
    plain = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return str(signature.replace(parameters=plain, return_annotation=signature.empty))


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("borelforest")


def members(kind):
    """What our own classes, and not a library's base class, give to `kind`."""
    found = {field.name: "" for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else {}
    for base in filter(is_ours, reversed(kind.__mro__)):
        for name, member in vars(base).items():
            is_method = inspect.isfunction(member) or isinstance(member, classmethod)
            found[name] = arguments(getattr(kind, name)) if is_method and name[0] != "_" else ""
    return [f".{name}{rest}" for name, rest in sorted(found.items()) if not name.startswith("_")]


def python_lines():
    for module in public_modules():
        yield module.__name__
        for name in sorted(getattr(module, "__all__", [])):
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            has_own_arguments = inspect.isfunction(thing) or (
                inspect.isclass(thing) and inspect.isfunction(thing.__init__)
            )
            if not inspect.ismodule(thing):
                yield path + (arguments(thing) if has_own_arguments else "")
            if inspect.isclass(thing):
                yield from (path + member for member in members(thing))


def result_lines():
    from borelforest.analytic.spectra import ScaleFree
    from borelforest.proofs import audit_forest, audit_partitions, check_identity
    from borelforest.sampler import grow_forest, sample_partitions

    forest = grow_forest(1, [0, 1], 500, spectrum=ScaleFree(0), resolution=0.01, seed=0)
    results = {
        "audit_forest": audit_forest(forest),
        "audit_partitions": audit_partitions(sample_partitions(9, "1/2", 500, seed=0), 9, "1/2"),
        "check_identity": check_identity(1, 1),
    }
    for name, result in results.items():
        yield from (f"borelforest.proofs.{name}(...){member}" for member in members(type(result)))


def command_lines():
    root = typer.main.get_command(import_module("borelforest.cli")._app)
    commands = {"borelforest": root} | {f"borelforest {name}": each for name, each in root.commands.items()}
    for name, command in commands.items():
        for option in command.params:
            yield f"{name} {option.opts[0]}" + " (required)" * option.required


def interface():
    return [*python_lines(), *result_lines(), *command_lines()]


def test_the_interface_is_the_pinned_one():
    assert interface() == PINNED.read_text(encoding="utf-8").splitlines()


def test_a_public_module_defines_no_public_name_by_accident():
    for module in public_modules():
        defined = {
            name
            for name, thing in vars(module).items()
            if not name.startswith("_") and getattr(thing, "__module__", None) == module.__name__
        }
        assert defined <= set(getattr(module, "__all__", [])), module.__name__


if __name__ == "__main__":
    PINNED.write_text("\n".join(interface()) + "\n", encoding="utf-8")
