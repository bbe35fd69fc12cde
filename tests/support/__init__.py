"""Strategies, generators and slow references that several test files share."""
