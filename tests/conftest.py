import pytest
import sage.all  # noqa: F401  (initialises Sage before any test imports one of its modules)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Sage fails at random when Python frees an object of PARI inside a symbolic operation. Such a test runs again."""
    try:
        return (yield)
    except SystemError as error:
        if "remove_from_pari_stack" not in str(error):
            raise
        return item.runtest()
