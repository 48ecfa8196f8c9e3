"""Is the checker calibrated? Correct answers are examined with many seeds.

A failure once in 10,000 is too rare to count. But if the p-values are honest, the share of them
below any level is at most that level, and that can be seen.
"""

import time
from collections import Counter

import numpy as np

import mclib
from answers import RIGHT
from mclib.exercises import catalogue
from mclib.exercises.checker.exam import LEVEL, Exam

SEEDS = 100

p_values, failures, most_tests, slowest = [], Counter(), 0, (0, "")
for name, exercise in catalogue().items():
    for answer in (exercise.solution, *RIGHT[name]):
        began = time.process_time()
        mclib.check(name, answer)
        slowest = max(slowest, (time.process_time() - began, name))
    own = []
    for seed in range(SEEDS):
        exam = Exam(exercise, exercise.solution, seed)
        exercise.examine(exam)
        failures[name] += bool(exam.failures)
        own += exam.p_values
        most_tests = max(most_tests, len(exam.p_values))
    p_values += own
    print(
        f"{name:16} {len(own):6} p-values, {np.sum(np.array(own) < 1e-3):3} below 0.001", flush=True
    )

print(f"{SEEDS * len(catalogue()):,} examinations, failures: {dict(+failures)}")
for level in (1e-2, 1e-3, 1e-4, 1e-5):
    seen, expected = np.sum(np.array(p_values) < level), level * len(p_values)
    print(f"below {level}: {seen}; exact p-values would give {expected:.1f}")
print(f"at most {most_tests} tests at {LEVEL}; slowest check {slowest[0]:.1f} s, for {slowest[1]}")
