# Written by `python3 grc/forms`. Change the description there, not this file.
id: rjio_recording_source
label: Array Recording Source
category: '[Beamforming]'
flags:
- python
parameters:
- {id: path, label: File, dtype: file_open, hide: none}
- {id: channels, label: Channels, dtype: int, default: '4', hide: none}
- {id: repeat, label: Repeat, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: none}
- {id: vector_output, label: Vector output, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: part}
- {id: format, label: Format, dtype: string, options: ['', cf32, cf64, cs16, cs8, cu8, real, iq, iiqq], option_labels: [From the name, cf32, cf64, cs16, cs8, cu8, real, iq, iiqq], hide: "${ 'part' if str(format) == str('') else 'none' }"}
- {id: variable, label: Variable, dtype: string, hide: "${ 'part' if str(variable) == str('') else 'none' }"}
- {id: channel_axis, label: Channel axis, dtype: raw, default: None, hide: "${ 'part' if str(channel_axis) == str(None) else 'none' }"}
outputs:
- {label: out, domain: stream, dtype: complex, vlen: '${ (channels) if vector_output else 1 }', multiplicity: '${ 1 if vector_output else channels }'}
asserts:
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: 1 <= channels <= 256, 'channels must be from 1 to 256') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: channel_axis in (None, 0, 1), 'channel_axis must be 0, 1, or None to go by the shape') }"
templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.recording_source(
        ${path} or None,
        ${channels},
        repeat=${repeat},
        vector_output=${vector_output},
        format=${format} or None,
        variable=${variable} or None,
        channel_axis=${channel_axis},
    )
  callbacks: []
documentation: |-
  Plays any recording that gr-rjio opens: NumPy, MATLAB, SigMF, WAV, HDF5, text, KrakenSDR .iqf or raw. For one file a channel, give their folder or a pattern such as ch*.cs16. It is not throttled.

  The sample rate and frequency, if the file states them, go out as rx_rate and rx_freq tags. Format, Variable and Channel axis settle what a file leaves open.
file_format: 1
