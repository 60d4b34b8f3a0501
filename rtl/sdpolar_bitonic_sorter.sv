// SPDX-License-Identifier: GPL-3.0-or-later
// The bitonic sorter: the largest OUTPUTS of INPUTS keys, in order. With L of 2L it is the paper's BS_L.
// Synthesis drops the comparators that no output depends on.
module sdpolar_bitonic_sorter #(
    parameter int INPUTS = 8,
    parameter int OUTPUTS = 4,
    parameter int KEY = 25
) (
    input  logic [ INPUTS*KEY-1:0] keys,
    output logic [OUTPUTS*KEY-1:0] best
);
  function automatic int partner(input int i, input int level, input int span);
    partner = i ^ (span == level ? (2 << level) - 1 : 1 << span);
  endfunction

  logic [INPUTS*KEY-1:0] wires;
  logic [KEY-1:0] a, b;

  always_comb begin
    wires = keys;
    {a, b} = 0;
    for (int level = 0; level < $clog2(INPUTS); level++)
      for (int span = level; span >= 0; span--)
        for (int i = 0; i < INPUTS; i++)
          if ((i >> span & 1) == 0) begin
            a = wires[i*KEY+:KEY];
            b = wires[partner(i, level, span)*KEY+:KEY];
            wires[i*KEY+:KEY] = a < b ? b : a;
            wires[partner(i, level, span)*KEY+:KEY] = a < b ? a : b;
          end
    best = wires[OUTPUTS*KEY-1:0];
  end
endmodule
