id: rjio_robust_beamformer
label: Robust Beamformer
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
  dtype: raw
  default: '0'
- id: sector
  label: Sector (degrees)
  dtype: real
  default: '3.6'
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
  multiplicity: ${ len(look) if hasattr(look, '__len__') else 1 }
- domain: message
  id: weights
  optional: true
- domain: message
  id: status
  optional: true

asserts:
- ${ hasattr(array, 'steering') }
- ${ report_interval >= 1 }
- ${ bool(__import__('gnuradio.rjio').rjio.create('auto', array, look, sector=sector, memory=memory, update_interval=update_interval, elevation=elevation, **options)) }

templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.robust_beamformer(
        ${array},
        ${look},
        sector=${sector},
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
        "auto",
        ${cpp.array(array())},
        ${cpp.looks(look)},
        ${cpp.options(dict(sector=sector(), memory=memory(), update_interval=update_interval(), elevation=elevation(), **options()))},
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
  Gives the signal that comes from about the look direction, with the interference removed,
  although the direction and the array's calibration are wrong. There is nothing to tune. Start
  with this block.

  Look is one azimuth, or a list with an output for each. Sector is the doubt either side of it:
  anything further out is taken for interference.

  The command port takes a dictionary or a pair: look (degrees), adapt (true or false), reset,
  frequency (Hz, for an array in metres), or a weights message from another beamformer, which also
  freezes this one. The weights port gives PDUs, and status gives dictionaries.

  With a training input the block learns from that, and applies the weights to the main input.
  None leaves an option at its default; Memory is in snapshots, and float('inf') never forgets.
  More options takes a dictionary of any other option of rjio.create.

file_format: 1
