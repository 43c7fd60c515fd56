// Prints the lowest energy in the trivial character of a group, by XDiag with a stored matrix.
// The argument is XDiag's back end. Standard input has one line for each of
//   words SITES UPS        bond I J XY ZZ        element IMAGE...
// with sites counted from 0.
#include <iomanip>
#include <iostream>
#include <iterator>
#include <sstream>
#include <xdiag/all.hpp>

int main(int, char **arguments) {
  int64_t sites = 0, ups = 0;
  xdiag::OpSum hamiltonian;
  std::vector<xdiag::Permutation> group;
  for (std::string line, key; std::getline(std::cin, line);) {
    std::istringstream fields(line);
    fields >> key;
    if (key == "words") {
      fields >> sites >> ups;
    } else if (key == "bond") {
      std::vector<int64_t> pair(2);
      double xy, zz;
      fields >> pair[0] >> pair[1] >> xy >> zz;
      hamiltonian += xy * xdiag::Op("Exchange", pair);
      hamiltonian += zz * xdiag::Op("SzSz", pair);
    } else {
      group.emplace_back(std::vector<int64_t>(std::istream_iterator<int64_t>(fields), {}));
    }
  }
  const arma::vec ones(group.size(), arma::fill::ones);
  const xdiag::Representation trivial(xdiag::PermutationGroup(group), ones);
  const xdiag::Spinhalf sector(sites, ups, trivial, arguments[1]);
  const auto matrix = xdiag::csr_matrix_32(hamiltonian, sector);
  std::cout << std::setprecision(15) << xdiag::eigval0(matrix, sector, 1e-10) << std::endl;
}
