import sap

PATIENTS = 300
QUICKER = {
    "resamples: 500": "resamples: 10",
    "imputations: 20": "imputations: 2",
    "\nmissing_data:\n": "\nmissing_data:\n  imputations: 2\n",
}


def small_hyport(folder, **options):
    """The plan of a small trial, with few bootstrap samples and imputations."""
    plan = sap.init("hyport", folder, **{"patients": PATIENTS} | options).plan
    text = plan.read_text(encoding="utf-8")
    for full, quick in QUICKER.items():
        assert text.count(full) == 1, full
        text = text.replace(full, quick)
    plan.write_text(text, encoding="utf-8")
    return plan
