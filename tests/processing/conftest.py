import pytest


@pytest.fixture
def provider(qgis_app, qgis_processing, qgis_new_project):
    from signal_siting.processing.provider import Provider

    provider = Provider()
    qgis_app.processingRegistry().addProvider(provider)
    yield provider
    qgis_app.processingRegistry().removeProvider(provider)


@pytest.fixture
def run(provider):
    import processing

    def run(name, parameters, feedback=None, **more):
        given = {"OUTPUT": "TEMPORARY_OUTPUT"} | parameters | more
        return processing.run(f"signalsiting:{name}", given, feedback=feedback)

    return run
