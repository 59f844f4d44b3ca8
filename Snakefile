include: "workflow/Snakefile"


# An included rule is never the default target, so this file names its own.
rule default:
    default_target: True
    input:
        rules.all.input,
