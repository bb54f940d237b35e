from pkgutil import iter_modules

from tests import services

pytest_plugins = [f"{services.__name__}.{module.name}" for module in iter_modules(services.__path__)]
