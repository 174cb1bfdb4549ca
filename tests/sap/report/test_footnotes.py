from sap.report.footnotes import method_sentences


def test_shared_conventions_are_stated_once_and_no_method_is_lost():
    methods = [
        "Cox model stratified by a, b and c, Efron ties, Wald interval",
        "Log-rank test",
        "Cox model, Efron ties, Wald interval",
        "Log-rank test",
        "Cox model, Efron ties, adjusted, Wald interval",
        "Weibull model, Wald interval",
    ]
    assert method_sentences(methods) == [
        "Cox model stratified by a, b and c; Cox model (each: Efron ties, Wald interval).",
        "Log-rank test.",
        "Cox model, Efron ties, adjusted, Wald interval.",
        "Weibull model, Wald interval.",
    ]
