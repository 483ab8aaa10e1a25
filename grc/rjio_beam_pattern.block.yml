id: rjio_beam_pattern
label: QT GUI Beam Pattern
category: '[Beamforming]'
flags:
- python

parameters:
- id: array
  label: Array
  dtype: raw
  default: array
- id: title
  label: Title
  dtype: string
  default: ''
  hide: part
- id: polar
  label: Polar
  dtype: bool
  default: 'False'
  options:
  - 'True'
  - 'False'
  option_labels:
  - 'Yes'
  - 'No'
- id: floor_db
  label: Floor (dB)
  dtype: real
  default: '-60'
  hide: part
- id: elevation
  label: Elevation (degrees)
  dtype: real
  default: '0'
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- domain: message
  id: weights
  optional: true
- domain: message
  id: directions
  optional: true

outputs:
- domain: message
  id: command
  optional: true

asserts:
- ${ hasattr(array, 'steering') }
- ${ -200 <= floor_db <= -10 }

templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.beam_pattern(${array}, ${polar}, ${floor_db}, ${elevation}, ${title})
    ${gui_hint() % 'self.{}.qwidget()'.format(id)}

documentation: |-
  Draws a beamformer's weights as a pattern, over a Direction Finder's spectrum, with the look
  direction and the nulls marked. Connect command to the beamformer, and a click steers the
  nearest beam.

  The pattern is that of a perfect array, so on a miscalibrated one the nulls are drawn shallower
  than they are.

file_format: 1
