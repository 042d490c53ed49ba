"""The operations on keys."""

from ..dictionary import Dictionary
from ..hashing import Key, Signer
from ..mphf import Mphf
from ..retrieval import Retrieval
from .arguments import number, unknown


def ask_dictionary(dictionary: Dictionary, operation: str, argument: bytes) -> object:
    match operation:
        case "id":
            return dictionary.index(argument)
        case "key":
            return dictionary[number(argument)]
        case "prefix":
            return dictionary.prefix_range(argument)
        case "rank":
            return dictionary.rank(argument)
    raise unknown(operation)


def ask_mphf(function: Mphf, operation: str, argument: bytes) -> object:
    if operation != "hash":
        raise unknown(operation)
    return function.slot(key(function.signer, argument))


def ask_retrieval(retrieval: Retrieval, operation: str, argument: bytes) -> object:
    if operation != "lookup":
        raise unknown(operation)
    return retrieval.lookup(key(retrieval.signer, argument))


def key(signer: Signer, argument: bytes) -> Key:
    return number(argument) if signer.takes_words else argument
