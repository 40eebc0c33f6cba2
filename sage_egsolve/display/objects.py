"""Base classes for values that print as text, LaTeX and notebook output."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Generic, Self, TypeVar

from sage.structure.sage_object import SageObject

from ..sage_types import Recipe, SageValue
from .styles import LATEX, TEXT, Text

Item = TypeVar("Item")


class Displayed:
    """Gives text, LaTeX and notebook output to a class that defines ``_format``."""

    def _format(self, style: Text) -> str:
        raise NotImplementedError

    def _repr_(self) -> str:
        return self._format(TEXT)

    def _latex_(self) -> str:
        return self._format(LATEX)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex_()}$"

    def _rich_repr_(self, manager: SageValue, **options: object) -> SageValue:
        """Mathematics on Sage's own kernel, which ignores ``_repr_latex_``; ``%display plain`` turns it off."""
        output = manager.types.OutputHtml
        if manager.is_in_terminal() or manager.preferences.text is not None or output not in manager.supported_output():
            return None
        return output(rf"<html>\(\displaystyle {self._latex_().replace('<', '&lt;')}\)</html>")


class DisplayedObject(Displayed, SageObject):
    """An immutable displayed value that is no element of a parent."""

    # A pickle is a call of public functions, so that no stored file depends on the internals.
    _recipe: Recipe | None = None

    def __reduce__(self) -> Recipe:
        if self._recipe is None:
            raise TypeError(f"a {type(self).__name__} cannot be pickled; store the operator that it comes from")
        return self._recipe

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


class DisplayedList(DisplayedObject, Generic[Item]):
    """An immutable sequence of displayed values."""

    def __init__(self, items: Iterable[Item]) -> None:
        self._items = tuple(items)

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: int) -> Item:
        return self._items[index]

    def __iter__(self) -> Iterator[Item]:
        return iter(self._items)

    index = Sequence.index
    count = Sequence.count

    def _format(self, style: Text) -> str:
        return style.sequence([style.value(item) for item in self._items])


Sequence.register(DisplayedList)
