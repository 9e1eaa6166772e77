#!/usr/bin/env python3
"""Fails if modules of one crate import each other, directly or through others.

The modules in a folder are compared with each other, and an import counts against the file that
defines the item, wherever it is re-exported. A circle is a fault if it has a folder in it, or is
among a crate's top modules. A folder's own `mod.rs` belongs with its files, and tests are left out.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]
USE = re.compile(r"^ *(?:pub\S* )?use ([^;]+);", re.MULTILINE)


def expand(tree: str) -> Iterator[Module]:
    """The paths of a `use` tree, which can have braces."""
    stack: list[list[str]] = [[]]
    path: list[str] = []
    for token in re.findall(r"\w+|[{},*]", re.sub(r"\s+as\s+\w+", "", tree)) + [","]:
        if token == "{":
            stack.append(stack[-1] + path)
        elif token in ",}":
            if path:
                yield tuple(stack[-1] + path)
            if token == "}":
                stack.pop()
        else:
            path.append(token)
            continue
        path = []


class Crate:
    def __init__(self, source: Path) -> None:
        self.texts: dict[Module, str] = {}
        for file in source.rglob("*.rs"):
            parts = file.relative_to(source).with_suffix("").parts
            if "tests" not in parts and "bin" not in parts:
                text = re.sub(r"//.*", "", file.read_text().split("#[cfg(test)]\nmod tests {")[0])
                self.texts[parts[:-1] if parts[-1] in ("mod", "lib", "main") else parts] = text
        self.uses = {
            module: [path for tree in USE.findall(text) for path in expand(tree)]
            for module, text in self.texts.items()
        }

    def resolve(self, module: Module, path: Module) -> Module | None:
        """The module that defines what `path` names, or None if that is in another crate."""
        for index, name in enumerate(path):
            if name in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[name]
            elif (*module, name) in self.texts:
                module = (*module, name)
            elif index == 0:
                return None
            else:
                used = next((use for use in self.uses[module] if use[-1] == name), None)
                return self.resolve(module, used + path[index + 1 :]) if used else module
        return module

    def imports(self, module: Module) -> set[Module]:
        text = USE.sub("", self.texts[module])
        inline = re.findall(r"\b(?:crate|super)(?:::\w+)+", text)
        paths = self.uses[module] + [tuple(path.split("::")) for path in inline]
        return {target for path in paths if (target := self.resolve(module, path)) is not None}

    def circles(self) -> Iterator[list[str]]:
        folders = {module[:-1] for module in self.texts if module}
        graphs: dict[Module, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        for module in self.texts:
            for target in self.imports(module):
                for depth, (own, other) in enumerate(zip(module, target, strict=False)):
                    if own != other:
                        graphs[module[:depth]][own].add(other)
                        break
        for parent, graph in graphs.items():
            for name in sorted(graph):
                if (not parent or (*parent, name) in folders) and name in reached(graph, name):
                    others = [
                        other for other in reached(graph, name) if name in reached(graph, other)
                    ]
                    yield sorted("::".join((*parent, other)) for other in others)


def reached(graph: dict[str, set[str]], start: str) -> set[str]:
    seen: set[str] = set()
    new = graph.get(start, set())
    while new:
        seen |= new
        new = {other for name in new for other in graph.get(name, set())} - seen
    return seen


def main() -> int:
    root = Path(__file__).resolve().parent.parent
    faults = {
        f"{source.relative_to(root)}: {', '.join(circle)} import each other"
        for source in [*root.glob("crates/*/src"), root / "plugin/src"]
        for circle in Crate(source).circles()
    }
    print("\n".join(sorted(faults)) or "No modules import each other.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
