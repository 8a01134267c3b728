from semirep.outputs.comparison.latex import latex


def test_latex_compiles_for_any_letter(tmp_path, pdflatex):
    text = "\n\n".join(latex(chr(code)) for code in [*range(1, 0x250), 0x2013, 0x2026, 0x6771, 0x1F600])
    (tmp_path / "t.tex").write_text(
        rf"\documentclass{{article}}\usepackage[T1]{{fontenc}}\begin{{document}}{text}\end{{document}}", "utf-8"
    )
    done = pdflatex("-halt-on-error", "t.tex", cwd=tmp_path)
    assert done.returncode == 0, done.stdout[-600:]
