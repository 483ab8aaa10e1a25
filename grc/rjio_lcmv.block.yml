id: rjio_lcmv
label: LCMV Beamformer
category: '[Beamforming]'
flags:
- python
- cpp

parameters:
- id: array
  label: Array
  dtype: raw
  default: array
- id: look
  label: Look (degrees)
  dtype: real
  default: '0'
- id: algorithm
  label: Algorithm
  dtype: enum
  default: lcmv-rls
  options:
  - lcmv-rls
  - lcmv-sg
  - smi
  - loaded-smi
  - wc-soc
  - robust-capon
  - reduced-rank
  - eigenspace
  - mswf
  - avf
  - rjio-batch
  - delay-sum
  - power-inversion
- id: nulls
  label: Fixed nulls
  dtype: raw
  default: None
  hide: ${ 'part' if algorithm in ('lcmv-rls', 'lcmv-sg', 'smi', 'loaded-smi', 'delay-sum') or nulls is not None else 'all' }
- id: constraints
  label: Constraints
  dtype: raw
  default: None
  hide: ${ 'part' if algorithm in ('lcmv-rls', 'lcmv-sg', 'smi', 'loaded-smi', 'delay-sum') or constraints is not None else 'all' }
- id: derivatives
  label: Derivatives
  dtype: raw
  default: None
  hide: ${ 'part' if algorithm in ('lcmv-rls', 'lcmv-sg', 'smi', 'loaded-smi', 'delay-sum') or derivatives is not None else 'all' }
- id: loading
  label: Loading
  dtype: raw
  default: None
  hide: ${ 'part' if algorithm in ('loaded-smi', 'reduced-rank', 'power-inversion', 'rjio-batch') or loading is not None else 'all' }
- id: uncertainty
  label: Uncertainty
  dtype: raw
  default: None
  hide: ${ 'part' if algorithm in ('wc-soc', 'robust-capon') or uncertainty is not None else 'all' }
- id: rank
  label: Rank
  dtype: raw
  default: None
  hide: ${ 'part' if algorithm in ('reduced-rank', 'eigenspace', 'mswf', 'avf', 'rjio-batch') or rank is not None else 'all' }
- id: step
  label: Step
  dtype: raw
  default: None
  hide: ${ 'part' if algorithm in ('lcmv-sg',) or step is not None else 'all' }
- id: adapt
  label: Adapt
  dtype: bool
  default: 'True'
  options:
  - 'True'
  - 'False'
  option_labels:
  - 'Yes'
  - 'No'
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
- id: training_input
  label: Training input
  dtype: bool
  default: 'False'
  options:
  - 'True'
  - 'False'
  option_labels:
  - 'Yes'
  - 'No'
  hide: part
- id: elevation
  label: Elevation (degrees)
  category: Tuning
  dtype: real
  default: '0'
  hide: part
- id: memory
  label: Memory
  category: Tuning
  dtype: raw
  default: None
  hide: part
- id: update_interval
  label: Update interval
  category: Tuning
  dtype: raw
  default: None
  hide: part
- id: report_interval
  label: Report interval
  category: Tuning
  dtype: int
  default: '8192'
  hide: part
- id: options
  label: More options
  category: Tuning
  dtype: raw
  default: '{}'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
  vlen: ${ len(array) if vector_input else 1 }
  multiplicity: ${ 1 if vector_input else len(array) }
- label: train
  domain: stream
  dtype: complex
  vlen: ${ len(array) if vector_input else 1 }
  multiplicity: ${ 1 if vector_input else len(array) }
  hide: ${ not training_input }
- domain: message
  id: command
  optional: true

outputs:
- label: out
  domain: stream
  dtype: complex
- domain: message
  id: weights
  optional: true
- domain: message
  id: status
  optional: true

asserts:
- ${ hasattr(array, 'steering') }
- ${ report_interval >= 1 }
- ${ bool(__import__('gnuradio.rjio').rjio.create(str(algorithm), array, look, nulls=nulls, constraints=constraints, derivatives=derivatives, loading=loading, uncertainty=uncertainty, rank=rank, step=step,
  memory=memory, update_interval=update_interval, elevation=elevation, **options)) }

templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.lcmv(
        ${array},
        ${look},
        '${algorithm}',
        nulls=${nulls},
        constraints=${constraints},
        derivatives=${derivatives},
        loading=${loading},
        uncertainty=${uncertainty},
        rank=${rank},
        step=${step},
        memory=${memory},
        update_interval=${update_interval},
        elevation=${elevation},
        vector_input=${vector_input},
        training_input=${training_input},
        report_interval=${report_interval},
        **${options},
    )
    self.${id}.set_adapt(${adapt})
  callbacks:
  - set_look(${look})
  - set_adapt(${adapt})

cpp_templates:
  includes:
  - '#include <gnuradio/rjio/beamformer_block.h>'
  declarations: gr::rjio::beamformer_block::sptr ${id};
  make: |-
    <% from gnuradio.rjio import _companion as cpp %>\
    this->${id} = gr::rjio::beamformer_block::make(
        "${algorithm}",
        ${cpp.array(array())},
        ${cpp.looks(look)},
        ${cpp.options(dict(nulls=nulls(), constraints=constraints(), derivatives=derivatives(), loading=loading(), uncertainty=uncertainty(), rank=rank(), step=step(), memory=memory(), update_interval=update_interval(), elevation=elevation(), **options()))},
        {${vector_input}, ${training_input}, ${report_interval}});
    this->${id}->beamformer().set_adapt(${adapt});
  callbacks:
  - <% from gnuradio.rjio import _companion as cpp %>beamformer().set_looks(${cpp.looks(look)})
  - beamformer().set_adapt(${str(adapt).replace('True', 'true').replace('False', 'false')})
  packages:
  - gnuradio-rjio
  link:
  - gnuradio::gnuradio-rjio
  translations:
    'True': 'true'
    'False': 'false'

documentation: |-
  The textbook beamformers. Those without loading cancel the wanted signal if the look or the
  calibration is wrong, unless they train while it is absent.

  Fixed nulls is a list of azimuths, Constraints a list of (azimuth, gain), and Derivatives 1 or 2
  flattens the main lobe. Loading is a multiple of the noise floor. Uncertainty is the steering
  vector's greatest error, as a share of its length.

  The command port takes a dictionary or a pair: look (degrees), adapt (true or false), reset,
  frequency (Hz, for an array in metres), or a weights message from another beamformer, which also
  freezes this one. The weights port gives PDUs, and status gives dictionaries.

  With a training input the block learns from that, and applies the weights to the main input.
  None leaves an option at its default; Memory is in snapshots, and float('inf') never forgets.
  More options takes a dictionary of any other option of rjio.create.

file_format: 1
