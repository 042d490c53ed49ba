"""A section that has been opened as its kind."""

from .section import Section


class Structure:
    """Opening holds a section to its page's parameters, children and sizes. `check` holds it to the rest."""

    def __init__(self, section: Section) -> None:
        self.section = section
        self.len = section.len
        self.data = section.data
        self.require = section.require

    def check(self) -> None:
        """The full check. The children come first, so that `_check` can trust their answers."""
        for attribute in list(vars(self).values()):
            for child in attribute if isinstance(attribute, list) else [attribute]:
                if isinstance(child, Structure):
                    child.check()
        self._check()

    def _check(self) -> None:
        """The invariants that are left once the section is open and its children are checked."""
