- id: qasmap-check
  name: qasmap check
  description: Reports errors in OpenQASM files, and gates that their device cannot run.
  entry: qasmap check
  language: python
  files: (?i)\.qasm[23]?$
  # It spreads the files over the cores itself.
  require_serial: true

- id: qasmap-format
  name: qasmap format
  description: Tidies the white space of OpenQASM files.
  entry: qasmap format
  language: python
  files: (?i)\.qasm[23]?$
