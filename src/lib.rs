//! An FPGA-offload order gateway and matching core for US options.
