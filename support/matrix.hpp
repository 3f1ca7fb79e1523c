#pragma once

#include <array>

namespace tremula {

/// A dense matrix of at most 8 by 8, for set-up work. It keeps Eigen, which is slow to compile, out
/// of the headers.
class Matrix {
 public:
  static constexpr int kMost = 8;

  Matrix() = default;
  Matrix(int rows, int columns) : rows_(rows), columns_(columns) {}
  static Matrix identity(int size);

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  double& operator()(int row, int column) { return values_[row * kMost + column]; }
  double operator()(int row, int column) const { return values_[row * kMost + column]; }

  Matrix transposed() const;
  /// Writes `block` with its first entry at that place.
  void place(int row, int column, const Matrix& block);

  bool operator==(const Matrix&) const = default;

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::array<double, kMost * kMost> values_{};
};

Matrix operator+(Matrix a, const Matrix& b);
Matrix operator*(double factor, Matrix a);
Matrix operator*(const Matrix& a, const Matrix& b);

/// outer^T inner outer
Matrix sandwich(const Matrix& outer, const Matrix& inner);

struct Eigensystem {
  std::array<double, Matrix::kMost> values{};  ///< ascending
  Matrix vectors;                              ///< in its columns
};
Eigensystem eigensystem(const Matrix& symmetric);
double largest_eigenvalue(const Matrix& symmetric);

/// These two take a symmetric, positive definite matrix.
Matrix square_root(const Matrix& positive);
Matrix inverse(const Matrix& positive);

}  // namespace tremula
