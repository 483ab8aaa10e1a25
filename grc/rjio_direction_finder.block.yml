id: rjio_direction_finder
label: Direction Finder
category: '[Beamforming]'
flags:
- python

parameters:
- id: array
  label: Array
  dtype: raw
  default: array
- id: method
  label: Method
  dtype: enum
  default: music
  options:
  - music
  - capon
  - bartlett
  option_labels:
  - MUSIC
  - Capon
  - Bartlett
- id: sources
  label: Sources
  dtype: raw
  default: None
  hide: part
- id: near
  label: Steer near (degrees)
  dtype: raw
  default: None
- id: within
  label: Within (degrees)
  dtype: real
  default: '20'
  hide: part
- id: snapshots
  label: Snapshots
  dtype: int
  default: '4096'
  hide: part
- id: interval
  label: Interval
  dtype: int
  default: '262144'
  hide: part
- id: elevation
  label: Elevation (degrees)
  dtype: real
  default: '0'
  hide: part
- id: vector_input
  label: Vector input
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
- label: in
  domain: stream
  dtype: complex
  vlen: ${ len(array) if vector_input else 1 }
  multiplicity: ${ 1 if vector_input else len(array) }

outputs:
- domain: message
  id: directions
  optional: true
- domain: message
  id: steer
  optional: true

asserts:
- ${ hasattr(array, 'steering') }
- ${ sources is None or 1 <= sources < len(array) }
- ${ snapshots >= 1 and interval >= 1 and within > 0 }

templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.direction_finder(
        ${array},
        '${method}',
        sources=${sources},
        snapshots=${snapshots},
        interval=${interval},
        near=${near},
        within=${within},
        elevation=${elevation},
        vector_input=${vector_input},
    )
  callbacks:
  - set_near(${near})

documentation: |-
  Finds the azimuths of the sources in a stretch of snapshots, at most once in each interval.
  Sources None counts them.

  The directions port gives the azimuths, strongest first, with the spectrum that a Beam Pattern
  shows. The steer port goes to a beamformer's command port. It points at the strongest source,
  which may be a jammer, unless Steer near names about where the wanted signal is.

file_format: 1
