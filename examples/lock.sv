// A lock that should never open. It does, for three digits in a row of which the last depends on its unknown seed.
module lock (
    input clk,
    input [3:0] digit
);
  reg [1:0] right = 0;
  reg armed = 1;
  reg [3:0] seed;

  always @(posedge clk) begin
    seed <= seed + 1;
    case (right)
      0: right <= digit == 7;
      1: right <= digit == 2 ? 2 : 0;
      2: right <= digit == seed && seed > 9 ? 3 : 0;
    endcase
    if (right == 3) armed <= 0;
  end

  always @* begin
    assume (digit != 15);
    assert (armed);
  end
endmodule
