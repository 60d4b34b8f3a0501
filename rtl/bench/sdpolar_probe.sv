// SPDX-License-Identifier: GPL-3.0-or-later
// The decoder as harness.cc sees it. With +decisions it prints the survivors of each symbol.
module sdpolar_probe (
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
    output logic [31:0] m_axis_tuser,
    output logic        idle
);
  sdpolar_decoder decoder (.*);

  assign idle = s_axis_tready && !(decoder.core.waiting || decoder.core.busy || decoder.core.occupied);

  bit decisions;
  initial decisions = $test$plusargs("decisions") != 0;

  always @(posedge aclk)
    if (decisions && aresetn && decoder.core.commit) begin
      $write("symbol %h %h ", decoder.core.cycles + 24'd1, decoder.core.frz_flag);
      if (decoder.core.frz_flag) $display("%h %h 0 0", decoder.core.alive, decoder.core.psu_parents);
      else
        $display("%h %h %h %h", decoder.core.lpn_alive, decoder.core.psu_parents, decoder.core.lpn_symbols,
                 decoder.core.lpn_messages);
    end
endmodule
