"""The operations on lists and postings."""

from collections import defaultdict
from collections.abc import Iterable
from math import log

from ..lists import Lists
from ..postings import Postings
from .arguments import number, numbers, unknown

K1, B = 1.2, 0.75


def ask_lists(lists: Lists, operation: str, arguments: bytes) -> object:
    match operation, numbers(arguments):
        case "list", [index]:
            return list(lists[index])
        case "size", [index]:
            return lists[index].len
        case "get", [index, rank]:
            return lists[index][rank]
        case "next", [index, bound]:
            return lists[index].next(bound)
        case "and" | "or", indices:
            return combine(operation, [lists[index] for index in indices])
        case "values", []:
            return lists.values
    raise unknown(operation)


def ask_postings(postings: Postings, operation: str, arguments: bytes) -> object:
    match operation:
        case "df" | "list" | "and" | "or":
            documents = combine(operation, list(map(postings.documents, postings.tokenize(arguments))))
            return len(documents) if operation == "df" else [postings.ids[document] for document in documents]
        case "top":
            limit, _, text = arguments.partition(b" ")
            best = ranked(postings, postings.tokenize(text))[: number(limit)]
            return [b"%s:%.6f" % (postings.ids[document], score) for document, score in best]
        case "terms":
            return postings.terms.len
        case "postings":
            return postings.lists.values
        case "tokens":
            return postings.tokens
    raise unknown(operation)


def combine(operation: str, lists: list[Iterable[int]]) -> list[int]:
    first, *others = lists or [[]]
    return sorted(set(first).union(*others) if operation == "or" else set(first).intersection(*others))


def ranked(postings: Postings, terms: list[bytes]) -> list[tuple[int, float]]:
    """The documents that have a term, by the BM25 of docs/search.md."""
    scores: dict[int, float] = defaultdict(float)
    for term_id in map(postings.terms.index, terms):
        if term_id is not None:
            documents = postings.lists[term_id]
            weight = log(1 + (postings.len - documents.len + 0.5) / (documents.len + 0.5))
            for document, frequency in zip(documents, postings.frequencies(term_id), strict=True):
                relative_length = postings.lengths[document] * postings.len / max(postings.tokens, 1)
                scores[document] += weight * frequency * (K1 + 1) / (frequency + K1 * (1 - B + B * relative_length))
    return sorted(scores.items(), key=lambda scored: (-scored[1], scored[0]))
