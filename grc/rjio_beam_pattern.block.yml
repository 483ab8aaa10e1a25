# Written by `python3 grc/forms`. Change the description there, not this file.
id: rjio_beam_pattern
label: QT GUI Beam Pattern
category: '[Beamforming]'
flags:
- python
parameters:
- {id: array, label: Array, dtype: raw, default: array, hide: part}
- {id: title, label: Title, dtype: string, hide: "${ 'part' if str(title) == str('') else 'none' }"}
- {id: polar, label: Polar, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: none}
- {id: floor_db, label: Floor (dB), dtype: real, default: '-60', hide: "${ 'part' if floor_db == -60 else 'none' }"}
- {id: elevation, label: Elevation (degrees), dtype: real, default: '0', hide: "${ 'part' if elevation == 0 else 'none' }"}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}
inputs:
- {domain: message, id: weights, optional: true}
- {domain: message, id: directions, optional: true}
outputs:
- {domain: message, id: command, optional: true}
asserts:
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: hasattr(array, 'steering'), 'array must be the ID of an Antenna Array block') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: -200 <= floor_db <= -10, 'floor_db must be from -200 to -10') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: -90 <= elevation <= 90, 'elevation must be from -90 to 90') }"
templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.beam_pattern(
        ${array},
        title=${title},
        polar=${polar},
        floor_db=${floor_db},
        elevation=${elevation},
    )
    ${gui_hint() % 'self.{}.qwidget()'.format(id)}
  callbacks: []
documentation: |-
  Draws a beamformer's weights as a pattern, over a Direction Finder's spectrum, with the look direction and the rejected sources marked. Connect command to the beamformer, and a click steers the nearest beam, to the source beside the pointer if there is one.

  The pattern is that of a perfect array, so on a miscalibrated one the nulls are drawn shallower than they are.
file_format: 1
