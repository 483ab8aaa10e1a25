# Written by `python3 grc/forms`. Change the description there, not this file.
id: rjio_array
label: Antenna Array
category: '[Beamforming]'
flags:
- show_id
- python
- cpp
parameters:
- {id: shape, label: Shape, dtype: enum, default: ula, options: [ula, uca, positions, file], option_labels: [Line, Circle, Positions, From a file], hide: none}
- {id: elements, label: Elements, dtype: int, default: '8', hide: "${ 'all' if not (shape in ('ula', 'uca')) else 'none' }"}
- {id: spacing, label: "${ 'Spacing (' + ('metres' if frequency else 'wavelengths') + ')' }", dtype: string, default: '0.5', hide: "${ 'all' if not (shape == 'ula') else 'none' }"}
- {id: radius, label: "${ 'Radius (' + ('metres' if frequency else 'wavelengths') + ')' }", dtype: string, default: '0.35', hide: "${ 'all' if not (shape == 'uca') else 'none' }"}
- {id: positions, label: Positions, dtype: raw, default: '[(0, 0), (0.5, 0), (0, 0.5), (0.5, 0.5)]', hide: "${ 'all' if not (shape == 'positions') else 'none' }"}
- {id: path, label: File, dtype: file_open, hide: "${ 'all' if not (shape == 'file') else 'none' }"}
- {id: frequency, label: Frequency (Hz), dtype: real, default: '0', hide: "${ 'part' if frequency == 0 else 'none' }"}
- {id: speed, label: Wave speed (m/s), dtype: raw, default: None, hide: "${ 'all' if not (frequency or speed is not None) else 'part' if str(speed) == str(None) else 'none' }"}
- {id: heading, label: Heading (degrees), dtype: raw, default: None, hide: "${ 'part' if str(heading) == str(None) else 'none' }"}
- {id: convention, label: Angles as in, dtype: enum, default: rjio, options: [rjio, kraken, gr-doa, paper], option_labels: [rjio, kraken, gr-doa, paper], hide: "${ 'all' if not (shape in ('ula', 'uca')) else 'part' if str(convention) == str('rjio') else 'none' }"}
- {id: mirrored, label: Mirrored, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: "${ 'part' if str(mirrored) == str(False) else 'none' }"}
- {id: order, label: Channel order, dtype: raw, default: None, hide: "${ 'part' if str(order) == str(None) else 'none' }"}
- {id: value, label: Value in C++, dtype: int, default: '0', hide: "${ 'all' if not (False) else 'part' }"}
value: "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.array_or_stand_in(locals(), globals()) }"
asserts:
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: __import__('gnuradio.rjio._form_checks').rjio._form_checks.array_of(globals())) }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: __import__('gnuradio.rjio._form_checks').rjio._form_checks.language() == 'python' or not __import__('gnuradio.rjio._form_checks').rjio._form_checks.array_of(globals()).is_measured, 'path is a measured array, which needs a flowgraph whose output language is Python') }"
templates:
  imports: from gnuradio import rjio
  var_make: |-
    % if shape == 'positions':
    self.${id} = ${id} = rjio.Array(${positions}, frequency=${frequency} or None, mirrored=${mirrored}, order=${order}, speed=${speed}, heading=${heading})
    % elif shape == 'file':
    self.${id} = ${id} = rjio.parse_array(${path}, frequency=${frequency} or None, mirrored=${mirrored}, order=${order}, speed=${speed}, heading=${heading})
    % else:
    self.${id} = ${id} = rjio.${shape}(${elements}, ${spacing() if shape == 'ula' else radius()}, frequency=${frequency} or None, mirrored=${mirrored}, order=${order}, speed=${speed}, heading=${heading}, convention='${convention}')
    % endif
cpp_templates:
  var_make: ${id} = ${value}; // each block holds its own copy of the positions
documentation: |-
  Where the antennas are. Other blocks refer to this one by its ID.

  Lengths are in wavelengths, or in metres if a frequency is given; beamformers then follow rx_freq tags. x is right, y is boresight and z is up. Azimuth is 0 at boresight and positive towards +x. A line lies along +x, and element n of a circle is at azimuth 360 n / elements.

  Wave speed is that of light unless given: 343 for sound in air, 1500 in water. Heading is boresight's compass bearing, and makes every azimuth a compass bearing.

  Positions is a list of (x, y) or (x, y, z). File is a table of them, or a measured array from gr-rjio measure. Mirrored reverses the sign of every phase. Channel order lists the element that is wired to each channel, such as [0, 2, 1, 3].
file_format: 1
