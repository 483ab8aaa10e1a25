# Written by `python3 grc/forms`. Change the description there, not this file.
id: rjio_rjio_rls
label: RJIO-RLS Beamformer
category: '[Beamforming]'
flags:
- python
- cpp
parameters:
- {id: array, label: Array, dtype: raw, default: array, hide: part}
- {id: look, label: Look (degrees), dtype: real, default: '0', hide: "${ 'all' if not (not type(array) is int) else 'none' }"}
- {id: sector, label: Sector (degrees), dtype: raw, default: None, hide: "${ 'all' if not (not type(array) is int and look is not None or sector is not None) else 'part' if str(sector) == str(None) else 'none' }"}
- {id: rank, label: Rank, dtype: raw, default: None, hide: "${ 'part' if str(rank) == str(None) else 'none' }"}
- {id: published, label: As published, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: "${ 'part' if str(published) == str(False) else 'none' }"}
- {id: diagnostics, label: Rank and loading outputs, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: part}
- {id: sample_rate, label: Sample rate (Hz), dtype: raw, default: None, hide: "${ 'part' if str(sample_rate) == str(None) else 'none' }"}
- {id: band, label: 'Band (low, high)', dtype: raw, default: None, hide: "${ 'part' if str(band) == str(None) else 'none' }"}
- {id: latency, label: Latency (snapshots), dtype: int, default: '0', hide: "${ 'part' if str(latency) == str(0) else 'none' }"}
- {id: subbands, label: Subbands, category: Tuning, dtype: raw, default: None, hide: "${ 'all' if not (latency or subbands is not None) else 'part' if str(subbands) == str(None) else 'none' }"}
- {id: adapt, label: Adapt, dtype: bool, default: 'True', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: "${ 'part' if str(adapt) == str(True) else 'none' }"}
- {id: elevation, label: Elevation (degrees), category: Tuning, dtype: raw, default: '0', hide: "${ 'all' if not (not type(array) is int) else 'part' if str(elevation) == str(0) else 'none' }"}
- {id: memory, label: Memory, category: Tuning, dtype: raw, default: None, hide: "${ 'part' if str(memory) == str(None) else 'none' }"}
- {id: update_interval, label: Update interval, category: Tuning, dtype: raw, default: None, hide: "${ 'part' if str(update_interval) == str(None) else 'none' }"}
- {id: vector_input, label: Vector input, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: part}
- {id: training_input, label: Training input, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: part}
- {id: report_interval, label: Report interval, category: Tuning, dtype: int, default: '8192', hide: part}
- {id: options, label: More options, category: Tuning, dtype: raw, default: '{}', hide: part}
inputs:
- {label: in, domain: stream, dtype: complex, vlen: "${ (min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1)) if vector_input else 1 }", multiplicity: "${ 1 if vector_input else min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1) }"}
- {label: train, domain: stream, dtype: complex, vlen: "${ (min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1)) if vector_input else 1 }", multiplicity: "${ 1 if vector_input else min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1) }", hide: '${ not training_input }'}
- {domain: message, id: command, optional: true}
outputs:
- {label: out, domain: stream, dtype: complex}
- {label: rank, domain: stream, dtype: float, hide: '${ not diagnostics }'}
- {label: loading, domain: stream, dtype: float, hide: '${ not diagnostics }'}
- {domain: message, id: weights, optional: true}
- {domain: message, id: status, optional: true}
asserts:
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: hasattr(array, 'steering'), 'array must be the ID of an Antenna Array block') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: rjio.rjio_rls(array, look, sector=sector, rank=rank, published=published, sample_rate=sample_rate, band=band, latency=latency, subbands=subbands, elevation=None if type(array) is int else elevation, memory=memory, update_interval=update_interval, vector_input=vector_input, training_input=training_input, report_interval=report_interval, **options)) }"
templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.rjio_rls(
        ${array},
        ${look},
        sector=${sector},
        rank=${rank},
        published=${published},
        sample_rate=${sample_rate},
        band=${band},
        latency=${latency},
        subbands=${subbands},
        elevation=${None if type(array()) is int else elevation},
        memory=${memory},
        update_interval=${update_interval},
        vector_input=${vector_input},
        training_input=${training_input},
        report_interval=${report_interval},
        **${options},
    )
    self.${id}.set_adapt(${adapt})
  callbacks:
  - set_look(${look})
  - set_sector(${sector})
  - set_sample_rate(${sample_rate})
  - set_band(${band})
  - set_adapt(${adapt})
cpp_templates:
  includes:
  - '#include <gnuradio/rjio/beamformer_block.h>'
  declarations: gr::rjio::beamformer_block::sptr ${id};
  make: |-
    <% from gnuradio.rjio import _companion as cpp %>\
    this->${id} = gr::rjio::beamformer_block::make(
        "rjio-rls",
        ${cpp.array(array())},
        ${cpp.looks(look)},
        ${cpp.options(dict(sector=sector(), rank=rank(), published=published(), sample_rate=sample_rate(), band=band(), latency=latency(), subbands=subbands(), elevation=None if type(array()) is int else elevation(), memory=memory(), update_interval=update_interval(), **options()))},
        {${vector_input}, ${training_input}, ${report_interval}});
    this->${id}->beamformer().set_adapt(${adapt});
  callbacks:
  - <% from gnuradio.rjio import _companion as cpp %>beamformer().set_looks(${cpp.looks(look)})
  - <% from gnuradio.rjio import _companion as cpp %>beamformer().set_adapt(${cpp.truth(adapt)})
  - "<% from gnuradio.rjio import _companion as cpp %>beamformer().set_band(${cpp.optional(band, 'gr::rjio::Band')})"
  - "<% from gnuradio.rjio import _companion as cpp %>beamformer().set_sector(${cpp.optional(sector, 'double')})"
  packages:
  - gnuradio-rjio
  link:
  - gnuradio::gnuradio-rjio
  translations:
    'True': 'true'
    'False': 'false'
documentation: |-
  De Lamare's joint iterative optimisation of a reduction matrix, a short filter and a loading, by least squares.

  Rank is a number, 'auto', or None for 4. As published runs the paper's recursion as printed, which is for comparison: it cancels a mismatched signal. The optional outputs give the rank and the loading in force, for plotting.

  Band is where the signal is, such as (380e3, 580e3): in Hz from the centre, or in cycles a sample with no sample rate. Only that is learnt from; filter the output to it. Latency is the most delay that you accept, and buys weights that vary with frequency: try 4096 against echoes, uneven receivers or a crowded band. Subbands fixes their number.

  The command port takes a dictionary or a pair: look and sector (degrees), band, adapt (true or false), reset, frequency (Hz, for an array in metres), or a weights message from another beamformer, which also freezes this one. The weights port gives PDUs, and status gives dictionaries.

  With a training input the block learns from that, and applies the weights to the main input. None leaves an option at its default; Memory is in snapshots, and float('inf') never forgets. More options takes a dictionary of any other option of rjio.create.
file_format: 1
