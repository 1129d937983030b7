// IT++'s soft Viterbi decoder for the rate-1/2 code of 802.11, on a Gaussian channel.
// Arguments: the number of blocks, their length, and Eb/N0 in dB. Prints each block's bit errors, and then the decoder's CPU seconds.
#include <itpp/itcomm.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  itpp::RNG_reset(1);
  itpp::Convolutional_Code code;
  itpp::ivec generators(2);
  generators(0) = 0133;
  generators(1) = 0171;
  code.set_generator_polynomials(generators, 7);
  itpp::BPSK bpsk;
  itpp::AWGN_Channel channel(std::pow(10, -std::atof(argv[3]) / 10));
  std::clock_t spent = 0;
  for (int block = 0; block < std::atoi(argv[1]); block++) {
    const itpp::bvec sent = itpp::randb(std::atoi(argv[2]));
    const itpp::vec received = channel(bpsk.modulate_bits(code.encode_tail(sent)));
    const std::clock_t start = std::clock();
    const itpp::bvec decided = code.decode_tail(received);
    spent += std::clock() - start;
    std::printf("%.0f ", itpp::BERC::count_errors(sent, decided));
  }
  std::printf("%f\n", double(spent) / CLOCKS_PER_SEC);
}
