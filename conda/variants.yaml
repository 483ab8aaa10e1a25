# The package loads in this Python only. Choose another with --variant python=3.12.
python: ["3.10"]
c_stdlib: [sysroot]
c_stdlib_version: ["2.28"]
