# Written by `python3 grc/forms`. Change the description there, not this file.
id: rjio_lcmv
label: LCMV Beamformer
category: '[Beamforming]'
flags:
- python
- cpp
parameters:
- {id: array, label: Array (or a count), dtype: raw, default: array, hide: "${ 'none' if type(array) is int else 'part' }"}
- {id: look, label: Look (degrees), dtype: real, default: '0', hide: "${ 'all' if not (not type(array) is int) else 'none' }"}
- {id: algorithm, label: Algorithm, dtype: enum, default: lcmv-rls, options: [lcmv-rls, lcmv-sg, smi, loaded-smi, wc-soc, robust-capon, reduced-rank, eigenspace, mswf, avf, rjio-batch, delay-sum, power-inversion, function], option_labels: [lcmv-rls, lcmv-sg, smi, loaded-smi, wc-soc, robust-capon, reduced-rank, eigenspace, mswf, avf, rjio-batch, delay-sum, power-inversion, function], hide: none}
- {id: function, label: Function, dtype: raw, default: 'lambda covariance, steering: numpy.linalg.solve(covariance, steering)', hide: "${ 'all' if not (algorithm == 'function') else 'part' }"}
- {id: nulls, label: Fixed nulls, dtype: raw, default: None, hide: "${ 'all' if not (algorithm in ['lcmv-rls', 'lcmv-sg', 'smi', 'loaded-smi', 'delay-sum'] or nulls is not None) else 'part' if str(nulls) == str(None) else 'none' }"}
- {id: constraints, label: Constraints, dtype: raw, default: None, hide: "${ 'all' if not (algorithm in ['lcmv-rls', 'lcmv-sg', 'smi', 'loaded-smi', 'delay-sum'] or constraints is not None) else 'part' if str(constraints) == str(None) else 'none' }"}
- {id: derivatives, label: Derivatives, dtype: raw, default: None, hide: "${ 'all' if not (algorithm in ['lcmv-rls', 'lcmv-sg', 'smi', 'loaded-smi', 'delay-sum'] or derivatives is not None) else 'part' if str(derivatives) == str(None) else 'none' }"}
- {id: loading, label: Loading, dtype: raw, default: None, hide: "${ 'all' if not (algorithm in ['loaded-smi', 'reduced-rank', 'power-inversion', 'rjio-batch'] or loading is not None) else 'part' if str(loading) == str(None) else 'none' }"}
- {id: uncertainty, label: Uncertainty, dtype: raw, default: None, hide: "${ 'all' if not (algorithm in ['wc-soc', 'robust-capon'] or uncertainty is not None) else 'part' if str(uncertainty) == str(None) else 'none' }"}
- {id: rank, label: Rank, dtype: raw, default: None, hide: "${ 'all' if not (algorithm in ['reduced-rank', 'eigenspace', 'mswf', 'avf', 'rjio-batch'] or rank is not None) else 'part' if str(rank) == str(None) else 'none' }"}
- {id: step, label: Step, dtype: raw, default: None, hide: "${ 'all' if not (algorithm in ['lcmv-sg'] or step is not None) else 'part' if str(step) == str(None) else 'none' }"}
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
- {domain: message, id: weights, optional: true}
- {domain: message, id: status, optional: true}
asserts:
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: hasattr(array, 'steering') or type(array) is int, 'array must be the ID of an Antenna Array block, or the number of antennas') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: algorithm != 'function' or __import__('gnuradio.rjio._form_checks').rjio._form_checks.language() == 'python', 'function needs a flowgraph whose output language is Python') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: rjio.lcmv(array, look, algorithm=function if algorithm == 'function' else str(algorithm), nulls=nulls, constraints=constraints, derivatives=derivatives, loading=loading, uncertainty=uncertainty, rank=rank, step=step, sample_rate=sample_rate, band=band, latency=latency, subbands=subbands, elevation=None if type(array) is int else elevation, memory=memory, update_interval=update_interval, vector_input=vector_input, training_input=training_input, report_interval=report_interval, **options)) }"
templates:
  imports: |-
    from gnuradio import rjio
    % if algorithm == 'function':
    import numpy
    % endif
  make: |-
    rjio.lcmv(
        ${array},
        ${look},
        algorithm=${function if algorithm == 'function' else repr(str(algorithm))},
        nulls=${nulls},
        constraints=${constraints},
        derivatives=${derivatives},
        loading=${loading},
        uncertainty=${uncertainty},
        rank=${rank},
        step=${step},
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
        "${algorithm}",
        ${cpp.array(array())},
        ${cpp.looks(look)},
        ${cpp.options(dict(nulls=nulls(), constraints=constraints(), derivatives=derivatives(), loading=loading(), uncertainty=uncertainty(), rank=rank(), step=step(), sample_rate=sample_rate(), band=band(), latency=latency(), subbands=subbands(), elevation=None if type(array()) is int else elevation(), memory=memory(), update_interval=update_interval(), **options()))},
        {${vector_input}, ${training_input}, ${report_interval}});
    this->${id}->beamformer().set_adapt(${adapt});
  callbacks:
  - <% from gnuradio.rjio import _companion as cpp %>beamformer().set_looks(${cpp.looks(look)})
  - <% from gnuradio.rjio import _companion as cpp %>beamformer().set_adapt(${cpp.truth(adapt)})
  - "<% from gnuradio.rjio import _companion as cpp %>beamformer().set_band(${cpp.optional(band, 'gr::rjio::Band')})"
  packages:
  - gnuradio-rjio
  link:
  - gnuradio::gnuradio-rjio
  translations:
    'True': 'true'
    'False': 'false'
documentation: |-
  The textbook beamformers. Those without loading cancel the wanted signal if the look or the calibration is wrong, unless they train while it is absent.

  Fixed nulls is a list of azimuths, Constraints a list of (azimuth, gain), and Derivatives 1 or 2 flattens the main lobe. Loading is a multiple of the noise floor. Uncertainty is the steering vector's greatest error, as a share of its length. For power-inversion, Array may be the number of antennas: it keeps the first input, and cancels in it whatever the others hear.

  The algorithm 'function' runs a method of your own: any Python function from the covariance and the steering vector to the weights, such as one in a Python Module block. Its errors go to the log, and the last weights stay.

  Band is where the signal is, such as (380e3, 580e3): in Hz from the centre, or in cycles a sample with no sample rate. Only that is learnt from; filter the output to it. Latency is the most delay that you accept, and buys weights that vary with frequency: try 4096 against echoes, uneven receivers or a crowded band. Subbands fixes their number.

  The command port takes a dictionary or a pair: look and sector (degrees), band, adapt (true or false), reset, frequency (Hz, for an array in metres), or a weights message from another beamformer, which also freezes this one. The weights port gives PDUs, and status gives dictionaries.

  With a training input the block learns from that, and applies the weights to the main input. None leaves an option at its default; Memory is in snapshots, and float('inf') never forgets. More options takes a dictionary of any other option of rjio.create.
file_format: 1
