import json
import subprocess


def ask_r(folder, frame, code):
    """The value of `code`, in which `d` is the frame."""
    frame.to_csv(folder / "d.csv", index=False)
    script = f"""d <- read.csv("d.csv", stringsAsFactors = TRUE)
        answer <- suppressPackageStartupMessages({{ {code} }})
        jsonlite::write_json(answer, "answer.json", auto_unbox = TRUE, digits = NA, na = "null")"""
    (folder / "ask.R").write_text(script, encoding="utf-8")
    run = subprocess.run(["Rscript", "ask.R"], cwd=folder, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr
    return json.loads((folder / "answer.json").read_text(encoding="utf-8"))
