id: rjio_recording_source
label: Array Recording Source
category: '[Beamforming]'
flags:
- python

parameters:
- id: path
  label: File, folder or pattern
  dtype: file_open
- id: channels
  label: Channels
  dtype: int
  default: '4'
- id: repeat
  label: Repeat
  dtype: bool
  default: 'False'
  options:
  - 'True'
  - 'False'
  option_labels:
  - 'Yes'
  - 'No'
- id: vector_output
  label: Vector output
  dtype: bool
  default: 'False'
  options:
  - 'True'
  - 'False'
  option_labels:
  - 'Yes'
  - 'No'
  hide: part
- id: format
  label: Raw format
  dtype: string
  default: ''
  options:
  - ''
  - cf32
  - cs16
  - cs8
  - cu8
  option_labels:
  - From the name
  - cf32
  - cs16
  - cs8
  - cu8
  hide: part
- id: variable
  label: Variable
  dtype: string
  default: ''
  hide: part
- id: channel_axis
  label: Channel axis
  dtype: raw
  default: None
  hide: part

outputs:
- label: out
  domain: stream
  dtype: complex
  vlen: ${ channels if vector_output else 1 }
  multiplicity: ${ 1 if vector_output else channels }

asserts:
- ${ 1 <= channels <= 256 }
- ${ channel_axis in (None, 0, 1) }

templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.recording_source(
        ${path},
        ${channels},
        repeat=${repeat},
        vector_output=${vector_output},
        channel_axis=${channel_axis},
        format=${format} or None,
        variable=${variable} or None,
    )

documentation: |-
  Plays NumPy, MATLAB, SigMF, KrakenSDR .iqf or raw recordings. For one file a channel, give their
  folder or a pattern such as ch*.cs16. It is not throttled.

  The sample rate and frequency, if the file states them, go out as rx_rate and rx_freq tags. Raw
  format, Variable and Channel axis settle what a file leaves open.

file_format: 1
