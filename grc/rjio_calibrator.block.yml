id: rjio_calibrator
label: Array Calibrator
category: '[Beamforming]'
flags:
- python

parameters:
- id: array
  label: Array
  dtype: raw
  default: array
- id: calibration
  label: Calibration file
  dtype: file_open
  default: ''
- id: azimuth
  label: Transmitter azimuth
  dtype: raw
  default: None
- id: snapshots
  label: Snapshots
  dtype: int
  default: '16384'
  hide: part
- id: check_interval
  label: Slip check interval
  dtype: int
  default: '1048576'
  hide: part
- id: save_to
  label: Save to
  dtype: file_save
  default: ''
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ len(array) }
- domain: message
  id: command
  optional: true

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ len(array) }
- domain: message
  id: status
  optional: true

asserts:
- ${ hasattr(array, 'steering') }
- ${ snapshots >= 64 and check_interval >= 0 }

templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.calibrator(
        ${array},
        ${calibration} or None,
        azimuth=${azimuth},
        snapshots=${snapshots},
        check_interval=${check_interval},
        save_to=${save_to} or None,
    )
  callbacks:
  - set_calibration(${calibration} or None)

documentation: |-
  Corrects each channel's delay, phase and gain, from a file made by gr-rjio calibrate. With no
  file it passes its input unchanged until it is told to calibrate.

  A calibrate command measures on the next snapshots, which must hold one strong signal: a noise
  source wired to every channel (azimuth None) or a transmitter at the azimuth. It finds delays of
  up to about a quarter of Snapshots. The status port reports each calibration, and any channel
  that has slipped.

file_format: 1
