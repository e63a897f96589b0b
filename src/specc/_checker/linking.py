"""Imports and exports between VDM-SL modules."""

from collections.abc import Iterator, Mapping
from typing import Any

from specc._checker.entries import Namespace, StateRecord, split_prefix
from specc._checker.libraries import is_library
from specc._checker.scope import Scope
from specc._checker.wording import nearest
from specc._model import expressions as e
from specc._syntax import documents


def _tables(names: Namespace, types: bool) -> list[dict[str, Any]]:
    return [names.types] if types else [names.values, names.operations]


class Linker:
    def __init__(
        self, modules: Mapping[str, documents.Module], scopes: Mapping[str, Scope]
    ) -> None:
        self._modules = modules
        self._scopes = scopes
        # What each module itself declares, as `_tables` lists it.
        self._own: dict[tuple[str, bool], list[dict[str, Any]]] = {}

    def link(self, types: bool) -> None:
        """Shares either the types or all else, once every module has declared its own."""
        for module, scope in self._scopes.items():
            self._own[module, types] = [dict(table) for table in _tables(scope.names, types)]
        for module, node in self._modules.items():
            scope = self._scopes[module]
            self._check_signatures(module, node.exports or (), types, scope)
            for each in node.imports:
                if each.module.text in self._modules:
                    self._check_signatures(each.module.text, each.signatures or (), types, scope)
                elif types:
                    hint = (
                        nearest(each.module.text, self._modules)
                        or "name its file too, or the folder"
                    )
                    scope.error(f"there is no module '{each.module.text}'", each.module.span, hint)
            for other in self._modules:
                self._share(other, module, types)

    def _check_signatures(
        self, module: str, signatures: tuple[documents.Signature, ...], types: bool, scope: Scope
    ) -> None:
        declared = [name for table in self._own[module, types] for name in table]
        for name in (each.name for each in signatures if each.is_type == types):
            if name.text in declared and not self._exports(module, name.text, types):
                scope.error(f"{module} does not export '{name.text}'", name.span)
            elif name.text not in declared and split_prefix(name.text)[0] not in (
                "pre_",
                "post_",
                "inv_",
            ):
                what = "type" if types else "value, function or operation"
                scope.error(
                    f"{module} has no {what} '{name.text}'", name.span, nearest(name.text, declared)
                )

    def _exports(self, module: str, name: str, types: bool) -> bool:
        exports = self._modules[module].exports
        return exports is None or any(
            each.name.text == name and each.is_type == types for each in exports
        )

    def _spellings(self, owner: str, user: str, name: str, types: bool) -> Iterator[str]:
        """The ways in which `user` can write a name of `owner`'s."""
        node, qualified = self._modules[user], f"{owner}`{name}"
        # A flat specification has no place to import in.
        if owner == user or node.name is None or is_library(self._modules[owner]):
            yield qualified
        for each in node.imports:
            if each.module.text == owner:
                for signature in each.signatures or ():
                    if signature.name.text == name and signature.is_type == types:
                        yield from (
                            qualified,
                            signature.alias.text if signature.alias else qualified,
                        )
                if each.signatures is None and self._exports(owner, name, types):
                    yield qualified

    def _share(self, owner: str, user: str, types: bool) -> None:
        names = self._scopes[user].names
        for source, target in zip(self._own[owner, types], _tables(names, types), strict=True):
            for name, entry in source.items():
                private = owner != user and isinstance(entry, e.Variable | StateRecord)
                spellings = [] if private else list(self._spellings(owner, user, name, types))
                for spelling in spellings:
                    target.setdefault(spelling, entry)
                if spellings:
                    names.withheld.setdefault(name, f"did you mean '{spellings[-1]}'?")
                elif private or not self._exports(owner, name, types):
                    names.withheld[f"{owner}`{name}"] = f"{owner} does not export it"
                else:
                    names.withheld[f"{owner}`{name}"] = f"import it: 'imports from {owner} all'"

    def gather(self, everything: Namespace) -> None:
        """Lets a typed-in expression use any name, and leave out its module if only one has it."""
        for types in (True, False):
            for index, target in enumerate(_tables(everything, types)):
                owners: dict[str, list[str]] = {}
                for module, scope in self._scopes.items():
                    own = self._own[module, types][index]
                    # Functions that were lifted out of a `let` have come since.
                    made = {
                        k: v
                        for k, v in _tables(scope.names, types)[index].items()
                        if "'" in k and "`" not in k
                    }
                    for name, entry in (made | own).items():
                        target[f"{module}`{name}"] = entry
                        owners.setdefault(name, []).append(f"{module}`{name}")
                for name, spellings in owners.items():
                    if len(spellings) == 1:
                        target[name] = target[spellings[0]]
                    else:
                        everything.withheld[name] = "several modules have it: write " + " or ".join(
                            spellings
                        )
