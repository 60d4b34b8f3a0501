// SPDX-License-Identifier: GPL-3.0-or-later
// The symbol-decision list decoder of Xiong, Lin and Yan, for any code and design.
// `sdpolar rtl` wraps it in sdpolar_decoder, which sets the parameters.
module sdpolar_core #(
    parameter int N = 64,
    parameter int K = 2,  // payload bits
    parameter int L = 4,  // paths
    parameter int M = 4,  // bits of a symbol
    parameter int KEEP = 4,  // the paper's q
    parameter int P = 16,  // processing units
    parameter int Q = 4,  // the paper's Q_ch
    parameter bit PCMS = 1,
    parameter bit EXTRA_ADDERS = 1,
    parameter bit LLR = 0,
    parameter bit BIT_REVERSED = 1,
    parameter int CRC_WIDTH = 0,
    parameter logic [31:0] CRC_POLYNOMIAL = 0,  // as sdpolar_crcc takes these two
    parameter logic [31:0] CRC_RESIDUE = 0,
    parameter logic [N-1:0] FROZEN = 64'hFFFFFFFFFFFFFFFC,  // position 0 on top
    parameter logic [16*K-1:0] PAYLOAD = 32'h003E003F,  // the position of each bit, the first on top
    parameter logic [N-1:0] COSET = 0  // what frozen ones add to the codeword, the first bit sent in bit 0
) (
    input  logic        aclk,
    input  logic        aresetn,
    input  logic [31:0] s_axis_tdata,
    input  logic        s_axis_tvalid,
    output logic        s_axis_tready,
    input  logic        s_axis_tlast,
    output logic [ 7:0] m_axis_tdata,
    output logic        m_axis_tvalid,
    input  logic        m_axis_tready,
    output logic        m_axis_tlast,
    output logic [31:0] m_axis_tuser
);
  localparam int STAGES = $clog2(N / M);  // of B-TRANS
  localparam int UNITS = P / M;  // in an MPU
  localparam int PATH = $clog2(L);
  localparam int STEP_BITS = $clog2(L * N / P + 2);
  localparam int BYTE_BITS = K > 16 ? $clog2(K) - 3 : 1;
  localparam int BATCH = 4 * P / L < 1 << M ? 4 * P / L : 1 << M;  // candidates of a path in a cycle
  // A node is two LLs, which grow by a bit in each stage, or one LLR, which saturates.
  localparam int WORDS = LLR ? 1 : 2;
  localparam int BUS = LLR ? Q + 2 : Q + STAGES;
  localparam int SUM_BITS = LLR ? Q + 3 : Q + $clog2(N);
  localparam int LOAD_BITS = PCMS ? (LLR ? 6 * Q + 10 : 12 * Q + 12) : (LLR ? 4 * Q + 4 : 8 * Q);

  wire clk = aclk;
  wire reset = !aresetn;

  // Loading.
  wire waiting, heard, load, busy, in_use, occupied;
  wire start = waiting && !busy && !occupied;
  wire [$clog2(N/4)-1:0] load_beat;
  wire [4*(Q+1)-1:0] load_levels;
  wire [LOAD_BITS-1:0] load_entries;

  sdpolar_input #(.N(N), .Q(Q), .UNFROZEN(K + CRC_WIDTH), .BIT_REVERSED(BIT_REVERSED), .COSET(COSET)) front (
      .clk, .reset, .tdata(s_axis_tdata), .tvalid(s_axis_tvalid), .tready(s_axis_tready), .tlast(s_axis_tlast),
      .in_use, .start, .waiting, .heard, .load, .load_beat, .load_levels
  );

  sdpolar_pcms #(.Q(Q), .PCMS(PCMS), .LLR(LLR), .LOAD_BITS(LOAD_BITS)) pcms (
      .levels(load_levels), .entries(load_entries)
  );

  // Control.
  wire frz_flag, combs_last_step, pruned, g, commit;
  wire [STAGES-1:0] symbol;
  wire [STAGES:1] stage;
  wire [$clog2(M):1] combining;
  wire [STEP_BITS-1:0] step;
  wire [23:0] cycles;

  sdpolar_control #(.N(N), .L(L), .M(M), .P(P), .PCMS(PCMS), .STEP_BITS(STEP_BITS)) control (
      .clk, .reset, .start, .frz_flag, .combs_last_step, .pruned, .busy, .in_use, .symbol, .stage, .combining,
      .step, .g, .commit, .cycles
  );

  // B-TRANS and S-COMBS.
  wire decided, bypassed;
  wire [L-1:0] alive, lpn_alive;
  wire [L*PATH-1:0] parents, lpn_parents, psu_parents;
  wire [L*M-1:0] symbols, lpn_symbols, psu_bits;
  wire [L*SUM_BITS-1:0] lpn_messages;
  wire [STAGES*L*PATH-1:0] rows;
  wire [M*L*WORDS*BUS-1:0] leaves;
  wire [P*4*(SUM_BITS-1)-1:0] combs_operands;
  wire [P*4*SUM_BITS-1:0] combs_sums;
  wire [L*BATCH*SUM_BITS-1:0] messages;

  sdpolar_crossbar #(.STAGES(STAGES), .L(L)) crossbar (.clk, .stage, .pruned, .parents(lpn_parents), .rows);

  for (genvar j = 0; j < M; j++) begin : each
    wire addressed = load && 32'(load_beat) >> (STAGES - 2) == j;
    sdpolar_mpu #(
        .STAGES(STAGES), .UNITS(UNITS), .L(L), .Q(Q), .PCMS(PCMS), .LLR(LLR), .LOAD_BITS(LOAD_BITS),
        .STEP_BITS(STEP_BITS), .WORDS(WORDS), .BUS(BUS), .SUM_BITS(SUM_BITS)
    ) mpu (
        .clk, .load(addressed), .load_beat(load_beat[STAGES-3:0]), .load_entries,
        .symbol, .stage, .step, .g, .rows, .commit, .parents(psu_parents), .bits(psu_bits[j*L+:L]),
        .leaves(leaves[j*L*WORDS*BUS+:L*WORDS*BUS]),
        .combs_operands(combs_operands[j*UNITS*4*(SUM_BITS-1)+:UNITS*4*(SUM_BITS-1)]),
        .combs_sums(combs_sums[j*UNITS*4*SUM_BITS+:UNITS*4*SUM_BITS])
    );
  end

  sdpolar_s_combs #(
      .L(L), .M(M), .P(P), .EXTRA_ADDERS(EXTRA_ADDERS), .LLR(LLR), .STEP_BITS(STEP_BITS), .WORDS(WORDS), .BUS(BUS),
      .SUM_BITS(SUM_BITS), .BATCH(BATCH)
  ) s_combs (
      .clk, .combining, .step, .last_step(combs_last_step), .leaves, .operands(combs_operands), .sums(combs_sums),
      .messages, .start, .pruned, .survivors(lpn_messages), .decided, .bypassed, .alive
  );

  // Pruning.
  wire [M-1:0] frozen_bits, skipped;
  wire [BATCH-1:0] mask;
  wire [L*BATCH*(SUM_BITS+1)-1:0] screened;

  sdpolar_mbg #(.N(N), .M(M), .BATCH(BATCH), .STEP_BITS(STEP_BITS), .FROZEN(FROZEN)) mbg (
      .clk, .reset, .commit, .symbol, .step, .frozen_bits, .frz_flag, .mask
  );

  sdpolar_msng #(.L(L), .BATCH(BATCH), .BITS(SUM_BITS)) msng (.messages, .mask, .alive, .screened);

  sdpolar_lpn #(.L(L), .M(M), .KEEP(KEEP), .BATCH(BATCH), .BITS(SUM_BITS), .STEP_BITS(STEP_BITS), .RANK(LLR)) lpn (
      .clk, .reset, .feed(combining[$clog2(M)]), .last(combs_last_step), .step, .screened, .pruned,
      .alive(lpn_alive), .parents(lpn_parents), .symbols(lpn_symbols), .messages(lpn_messages)
  );

  sdpolar_survivors #(.L(L), .M(M)) survivors (
      .clk, .reset, .start, .commit, .frz_flag, .frozen_bits, .lpn_alive, .lpn_parents, .lpn_symbols,
      .psu_parents, .psu_bits, .decided, .bypassed, .skipped, .alive, .parents, .symbols
  );

  // Output.
  wire append = decided && !bypassed;
  wire crc_ok;
  wire [L-1:0] passes;
  wire [PATH-1:0] rank;
  wire [BYTE_BITS-1:0] byte_index;

  sdpolar_olg #(.N(N), .K(K), .L(L), .M(M), .PAYLOAD(PAYLOAD), .BYTE_BITS(BYTE_BITS)) olg (
      .clk, .append, .next_symbol(symbol), .parents, .symbols, .rank, .byte_index, .data(m_axis_tdata)
  );

  if (CRC_WIDTH > 0) begin : checked
    sdpolar_crcc #(.L(L), .M(M), .WIDTH(CRC_WIDTH), .POLYNOMIAL(CRC_POLYNOMIAL), .RESIDUE(CRC_RESIDUE)) crcc (
        .clk, .start, .append, .skipped, .parents, .symbols, .passes
    );
  end else begin : unchecked
    wire unused = ^skipped;
    assign passes = {L{1'b1}};
  end

  sdpolar_output #(.K(K), .L(L), .BYTE_BITS(BYTE_BITS)) back (
      .clk, .reset, .finished(decided && !busy), .passes(passes & alive), .heard, .occupied, .rank, .byte_index,
      .crc_ok, .tvalid(m_axis_tvalid), .tready(m_axis_tready), .tlast(m_axis_tlast)
  );

  assign m_axis_tuser = {cycles, 7'b0, crc_ok};
endmodule
