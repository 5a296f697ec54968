from tests.small_forest import small_forest  # noqa: F401
