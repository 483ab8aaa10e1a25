id: rjio_kraken_source
label: KrakenSDR Source
category: '[Beamforming]'
flags:
- python
- throttle

parameters:
- id: host
  label: Host
  dtype: string
  default: 127.0.0.1
- id: channels
  label: Channels
  dtype: int
  default: '5'
- id: frequency
  label: Frequency (Hz)
  dtype: raw
  default: None
- id: gain
  label: Gain (dB)
  dtype: raw
  default: None
- id: data_port
  label: Data port
  dtype: int
  default: '5000'
  hide: part
- id: control_port
  label: Control port
  dtype: int
  default: '5001'
  hide: part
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

inputs:
- domain: message
  id: command
  optional: true

outputs:
- label: out
  domain: stream
  dtype: complex
  vlen: ${ channels if vector_output else 1 }
  multiplicity: ${ 1 if vector_output else channels }

asserts:
- ${ 2 <= channels <= 31 }
- ${ frequency is None or 24e6 <= frequency <= 1766e6 }

templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.kraken_source(
        ${host},
        ${channels},
        frequency=${frequency},
        gain=${gain},
        data_port=${data_port},
        control_port=${control_port},
        vector_output=${vector_output},
    )
  callbacks:
  - set_frequency(${frequency})
  - set_gain(${gain})

documentation: |-
  Streams from the Heimdall firmware, whose output interface must be set to eth. It skips
  calibration and dummy frames, tags rx_freq, rx_rate, rx_time and gaps, and reconnects by itself.
  It has been tested against a simulated server, not against the hardware.

  None leaves the receiver's own frequency or gain. Gain is one value or one for each channel. The
  command port takes frequency and gain.

file_format: 1
