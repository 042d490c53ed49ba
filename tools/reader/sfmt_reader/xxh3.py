"""`XXH3_64bits_withSeed`, from the specification of xxHash 0.8."""

import struct

from .bits import WORD_MASK, read_bits

PRIME32_1 = 0x9E3779B1
PRIME32_2 = 0x85EBCA77
PRIME32_3 = 0xC2B2AE3D
PRIME64_1 = 0x9E3779B185EBCA87
PRIME64_2 = 0xC2B2AE3D27D4EB4F
PRIME64_3 = 0x165667B19E3779F9
PRIME64_4 = 0x85EBCA77C2B2AE63
PRIME64_5 = 0x27D4EB2F165667C5
PRIME_MX1 = 0x165667919E3779F9
PRIME_MX2 = 0x9FB21C651E98DF25
SECRET = bytes.fromhex(
    "b8fe6c3923a44bbe7c01812cf721ad1cded46de9839097db7240a4a4b7b3671f"
    "cb79e64eccc0e578825ad07dccff7221b8084674f743248ee03590e6813a264c"
    "3c2852bb91c300cb88d0658b1b532ea371644897a20df94e3819ef46a9deacd8"
    "a8fa763fe39c343ff9dcbbc7c70b4f1d8a51e04bcdb45931c89f7ec9d9787364"
    "eac5ac8334d3ebc3c581a0fffa1363eb170ddd51b7f0da49d316552629d4689e"
    "2b16be587d47a1fc8ff8b8d17ad031ce45cb3a8f95160428afd7fbcabb4b407e"
)
STRIPE_SIZE = 64
STRIPES_PER_BLOCK = 16


def xxh3_64(data: bytes, seed: int) -> int:
    size = len(data)
    if size == 0:
        return avalanche_xxh64(seed ^ word(SECRET, 56) ^ word(SECRET, 64))
    if size <= 3:
        combined = data[-1] | size << 8 | data[0] << 16 | data[size >> 1] << 24
        return avalanche_xxh64(((half_word(SECRET, 0) ^ half_word(SECRET, 4)) + seed) ^ combined)
    if size <= 8:
        return hash_4_to_8(data, seed)
    if size <= 16:
        low = (((word(SECRET, 24) ^ word(SECRET, 32)) + seed) ^ word(data, 0)) & WORD_MASK
        high = (((word(SECRET, 40) ^ word(SECRET, 48)) - seed) ^ word(data, size - 8)) & WORD_MASK
        return avalanche(size + swap_bytes(low, 8) + high + fold(low, high))
    return hash_17_to_240(data, seed) if size <= 240 else hash_long(data, seed)


def hash_4_to_8(data: bytes, seed: int) -> int:
    seed ^= swap_bytes(seed & 0xFFFFFFFF, 4) << 32
    combined = half_word(data, len(data) - 4) | half_word(data, 0) << 32
    value = (((word(SECRET, 8) ^ word(SECRET, 16)) - seed) ^ combined) & WORD_MASK
    value = (value ^ rotate_left(value, 49) ^ rotate_left(value, 24)) * PRIME_MX2 & WORD_MASK
    value = (value ^ ((value >> 35) + len(data))) * PRIME_MX2 & WORD_MASK
    return value ^ value >> 28


def hash_17_to_240(data: bytes, seed: int) -> int:
    def mix(start: int, secret_start: int) -> int:
        low = word(data, start) ^ (word(SECRET, secret_start) + seed)
        high = word(data, start + 8) ^ (word(SECRET, secret_start + 8) - seed)
        return fold(low, high)

    size = len(data)
    total = size * PRIME64_1
    if size <= 128:
        for pair in range((size - 1) // 32 + 1):
            total += mix(16 * pair, 32 * pair) + mix(size - 16 * pair - 16, 32 * pair + 16)
        return avalanche(total)
    total = avalanche(total + sum(mix(16 * chunk, 16 * chunk) for chunk in range(8)))
    total += sum(mix(16 * chunk, 16 * (chunk - 8) + 3) for chunk in range(8, size // 16))
    return avalanche(total + mix(size - 16, 119))


def hash_long(data: bytes, seed: int) -> int:
    words = [word(SECRET, 8 * index) + (-seed if index % 2 else seed) for index in range(24)]
    secret = struct.pack("<24Q", *(value & WORD_MASK for value in words))
    lanes = [PRIME32_3, PRIME64_1, PRIME64_2, PRIME64_3, PRIME64_4, PRIME32_2, PRIME64_5, PRIME32_1]

    def accumulate(start: int, secret_start: int) -> None:
        for lane in range(8):
            value = word(data, start + 8 * lane)
            keyed = value ^ word(secret, secret_start + 8 * lane)
            lanes[lane ^ 1] += value
            lanes[lane] += (keyed & 0xFFFFFFFF) * (keyed >> 32)

    def scramble() -> None:
        for lane in range(8):
            value = lanes[lane] & WORD_MASK
            lanes[lane] = (value ^ value >> 47 ^ word(secret, 128 + 8 * lane)) * PRIME32_1

    for stripe in range((len(data) - 1) // STRIPE_SIZE):
        accumulate(STRIPE_SIZE * stripe, 8 * (stripe % STRIPES_PER_BLOCK))
        if (stripe + 1) % STRIPES_PER_BLOCK == 0:
            scramble()
    accumulate(len(data) - STRIPE_SIZE, 121)
    keyed_lanes = [lanes[lane] ^ word(secret, 11 + 8 * lane) for lane in range(8)]
    return avalanche(len(data) * PRIME64_1 + sum(map(fold, keyed_lanes[::2], keyed_lanes[1::2])))


def word(data: bytes, start: int) -> int:
    return read_bits(data, 8 * start, 64)


def half_word(data: bytes, start: int) -> int:
    return read_bits(data, 8 * start, 32)


def swap_bytes(value: int, size: int) -> int:
    return int.from_bytes(value.to_bytes(size, "little"), "big")


def rotate_left(value: int, count: int) -> int:
    return (value << count | value >> (64 - count)) & WORD_MASK


def fold(left: int, right: int) -> int:
    product = (left & WORD_MASK) * (right & WORD_MASK)
    return product & WORD_MASK ^ product >> 64


def avalanche(value: int) -> int:
    value &= WORD_MASK
    value = (value ^ value >> 37) * PRIME_MX1 & WORD_MASK
    return value ^ value >> 32


def avalanche_xxh64(value: int) -> int:
    value &= WORD_MASK
    value = (value ^ value >> 33) * PRIME64_2 & WORD_MASK
    value = (value ^ value >> 29) * PRIME64_3 & WORD_MASK
    return value ^ value >> 32
