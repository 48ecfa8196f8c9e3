"""Just enough factorising to find the period of an LCG."""

import math

SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41)
# Enough for any 64-bit number, and a few seconds at most.
MOST_STEPS = 2_000_000


def prime_factors(n: int) -> set[int]:
    """The different primes that divide n."""
    found = set()
    for prime in SMALL_PRIMES:
        while n % prime == 0:
            found.add(prime)
            n //= prime
    if n == 1:
        return found
    if _is_prime(n):
        return found | {n}
    divisor = _divisor(n)
    return found | prime_factors(divisor) | prime_factors(n // divisor)


def _is_prime(n: int) -> bool:
    """Miller and Rabin's test, for n with no small factor.

    These bases are a proof below 3e24. Beyond that, only specially built numbers fool them.
    """
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    for base in SMALL_PRIMES:
        x = pow(base, (n - 1) >> twos, n)
        if x != 1 and all(pow(x, 2**k, n) != n - 1 for k in range(twos)):
            return False
    return True


def _divisor(n: int) -> int:
    """A proper divisor of a composite n, by Pollard's rho method."""
    if (root := math.isqrt(n)) ** 2 == n:
        return root
    slow, fast, shift = 2, 2, 1
    for _ in range(MOST_STEPS):
        slow = (slow**2 + shift) % n
        fast = ((fast**2 + shift) ** 2 + shift) % n
        divisor = math.gcd(slow - fast, n)
        if divisor == n:
            slow, fast, shift = 2, 2, shift + 1
        elif divisor > 1:
            return divisor
    raise ValueError(
        f"finding this period means factorising {n}, which is too hard; "
        "use a modulus below 2**64, or a power of 2"
    )
