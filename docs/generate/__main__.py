"""`python -m docs.generate`: write the parts of the docs that are made from the models."""

from docs.generate import generated_files

for path, text in generated_files().items():
    if not path.exists() or path.read_text("utf-8") != text:
        path.write_text(text, "utf-8", newline="\n")
        print(f"Wrote {path.name}")
