"""Exact linear algebra modulo primes."""
