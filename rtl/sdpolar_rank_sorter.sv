// SPDX-License-Identifier: GPL-3.0-or-later
// The largest OUTPUTS of INPUTS keys, in order, from one layer of comparators: a key's place is the number
// of keys that beat it. The lowest TAG bits only ride along, and a tie goes to the earlier input.
// Keys that come in sorted runs of RUN need no comparators within a run.
module sdpolar_rank_sorter #(
    parameter int INPUTS = 8,
    parameter int OUTPUTS = 4,
    parameter int KEY = 14,
    parameter int TAG = 6,
    parameter int RUN = 1
) (
    input  logic [ INPUTS*KEY-1:0] keys,
    output logic [OUTPUTS*KEY-1:0] best
);
  logic [INPUTS*INPUTS-1:0] beaten;  // bit i INPUTS + j: key i is beaten by key j
  logic [OUTPUTS-1:0] place;  // one-hot
  logic later_wins;

  always_comb begin
    beaten = 0;
    for (int i = 0; i < INPUTS; i++)
      for (int j = i + 1; j < INPUTS; j++) begin
        later_wins = i / RUN != j / RUN && keys[i*KEY+TAG+:KEY-TAG] < keys[j*KEY+TAG+:KEY-TAG];
        beaten[i*INPUTS+j] = later_wins;
        beaten[j*INPUTS+i] = !later_wins;
      end

    best = 0;
    for (int i = 0; i < INPUTS; i++) begin
      place = 1;
      for (int j = 0; j < INPUTS; j++) place = beaten[i*INPUTS+j] ? place << 1 : place;
      for (int k = 0; k < OUTPUTS; k++) best[k*KEY+:KEY] = best[k*KEY+:KEY] | keys[i*KEY+:KEY] & {KEY{place[k]}};
    end
  end
endmodule
