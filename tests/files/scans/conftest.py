import pytest

from willisecho.doppler.digitiser import text


@pytest.fixture
def saved(tmp_path):
    def save(image, kind="BMP", **options):
        image.save(tmp_path / "scan", kind, **options)
        return tmp_path / "scan"

    return save


@pytest.fixture
def without_ocr(monkeypatch):
    monkeypatch.setattr(text, "ocr_is_installed", lambda: False)
