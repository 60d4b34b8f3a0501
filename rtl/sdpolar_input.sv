// SPDX-License-Identifier: GPL-3.0-or-later
// Takes frames from AXI4-Stream, and hands L-MEM four levels at a time in the paper's order.
// A level is {size, sign}, with the sign set where a one is likelier.
// A frame whose tlast is early or late is dropped, up to and including that tlast.
module sdpolar_input #(
    parameter int N = 64,
    parameter int Q = 4,
    parameter int UNFROZEN = 32,
    parameter bit BIT_REVERSED = 1,
    parameter logic [N-1:0] COSET = 0
) (
    input  logic                   clk,
    input  logic                   reset,
    input  logic [           31:0] tdata,
    input  logic                   tvalid,
    output logic                   tready,
    input  logic                   tlast,
    input  logic                   in_use,     // the decoder still reads the last frame
    input  logic                   start,
    output logic                   waiting,    // a whole frame is in L-MEM
    output logic                   heard,      // the frame being decoded has enough levels that are not 0
    output logic                   load,
    output logic [$clog2(N/4)-1:0] load_beat,
    output logic [    4*(Q+1)-1:0] load_levels
);
  localparam int BEAT_BITS = $clog2(N / 4);
  localparam int COUNT_BITS = $clog2(N) + 1;

  logic [BEAT_BITS-1:0] beat;
  logic overlong;
  wire accept = tvalid && tready;
  wire whole = accept && tlast && &beat && !overlong;

  always_ff @(posedge clk)
    if (reset || (accept && tlast)) begin
      beat <= 0;
      overlong <= 0;
    end else if (accept) begin
      beat <= beat + 1'b1;
      if (&beat) overlong <= 1;
    end

  wire [N-1:0] coset = COSET;
  wire [4*(Q+1)-1:0] levels;
  for (genvar i = 0; i < 4; i++) begin : saturate
    wire [7:0] value = tdata[8*i+:8];
    wire [7:0] size = value[7] ? -value : value;
    assign levels[i*(Q+1)+:Q+1] = {size[Q-1:0] | {Q{|size[7:Q]}}, !value[7] ^ coset[{beat, 2'(i)}]};
  end

  logic ordered, ordered_last;
  logic [BEAT_BITS-1:0] ordered_beat;
  logic [  4*(Q+1)-1:0] ordered_levels;
  wire room = !waiting && !in_use;

  if (BIT_REVERSED) begin : direct
    assign tready = room && !reset;
    assign {ordered, ordered_last, ordered_beat, ordered_levels} = {accept, whole, beat, levels};
  end else begin : reordered
    logic full;
    assign tready = !full && !reset;
    assign ordered = full && room;
    assign ordered_last = ordered && &ordered_beat;

    always_ff @(posedge clk) begin
      full <= !reset && (whole || (full && !ordered_last));
      ordered_beat <= reset ? '0 : ordered_beat + BEAT_BITS'(ordered);
    end

    sdpolar_reorder #(.N(N), .WIDTH(Q + 1)) reorder (
        .clk, .write(accept), .write_beat(beat), .write_levels(levels),
        .read_beat(ordered_beat), .read_levels(ordered_levels)
    );
  end

  logic [COUNT_BITS-1:0] count;
  logic [2:0] not_zero;
  always_comb begin
    not_zero = 0;
    for (int i = 0; i < 4; i++) not_zero = not_zero + 3'(|load_levels[i*(Q+1)+1+:Q]);
  end

  always_ff @(posedge clk) begin
    {load, load_beat, load_levels} <= {ordered, ordered_beat, ordered_levels};
    waiting <= !reset && (ordered_last || (waiting && !start));
    if (load) count <= (load_beat == 0 ? '0 : count) + COUNT_BITS'(not_zero);
    if (in_use) heard <= 32'(count) >= UNFROZEN;
  end
endmodule
