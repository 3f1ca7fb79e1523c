#include "support/matrix.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace tremula {
namespace {

using Dense =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, Matrix::kMost, Matrix::kMost>;

Dense to_dense(const Matrix& matrix) {
  Dense dense(matrix.rows(), matrix.columns());
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.columns(); ++j) dense(i, j) = matrix(i, j);
  }
  return dense;
}

Matrix from_dense(const Dense& dense) {
  Matrix matrix(static_cast<int>(dense.rows()), static_cast<int>(dense.cols()));
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.columns(); ++j) matrix(i, j) = dense(i, j);
  }
  return matrix;
}

}  // namespace

Matrix Matrix::identity(int size) {
  Matrix matrix(size, size);
  for (int i = 0; i < size; ++i) matrix(i, i) = 1;
  return matrix;
}

Matrix Matrix::transposed() const {
  Matrix result(columns_, rows_);
  for (int i = 0; i < rows_; ++i) {
    for (int j = 0; j < columns_; ++j) result(j, i) = (*this)(i, j);
  }
  return result;
}

void Matrix::place(int row, int column, const Matrix& block) {
  for (int i = 0; i < block.rows(); ++i) {
    for (int j = 0; j < block.columns(); ++j) (*this)(row + i, column + j) = block(i, j);
  }
}

Matrix operator+(Matrix a, const Matrix& b) {
  for (int i = 0; i < a.rows(); ++i) {
    for (int j = 0; j < a.columns(); ++j) a(i, j) += b(i, j);
  }
  return a;
}

Matrix operator*(double factor, Matrix a) {
  for (int i = 0; i < a.rows(); ++i) {
    for (int j = 0; j < a.columns(); ++j) a(i, j) *= factor;
  }
  return a;
}

Matrix operator*(const Matrix& a, const Matrix& b) {
  Matrix product(a.rows(), b.columns());
  for (int i = 0; i < a.rows(); ++i) {
    for (int k = 0; k < a.columns(); ++k) {
      for (int j = 0; j < b.columns(); ++j) product(i, j) += a(i, k) * b(k, j);
    }
  }
  return product;
}

Matrix sandwich(const Matrix& outer, const Matrix& inner) {
  return outer.transposed() * inner * outer;
}

Eigensystem eigensystem(const Matrix& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Dense> solver(to_dense(symmetric));
  Eigensystem system{{}, from_dense(solver.eigenvectors())};
  for (int i = 0; i < symmetric.rows(); ++i) system.values[i] = solver.eigenvalues()[i];
  return system;
}

double largest_eigenvalue(const Matrix& symmetric) {
  return Eigen::SelfAdjointEigenSolver<Dense>(to_dense(symmetric), Eigen::EigenvaluesOnly)
      .eigenvalues()[symmetric.rows() - 1];
}

Matrix square_root(const Matrix& positive) {
  const Eigensystem system = eigensystem(positive);
  Matrix roots(positive.rows(), positive.rows());
  for (int i = 0; i < positive.rows(); ++i) roots(i, i) = std::sqrt(system.values[i]);
  return sandwich(system.vectors.transposed(), roots);
}

Matrix inverse(const Matrix& positive) {
  if (positive.rows() == 0) return positive;
  return from_dense(to_dense(positive).llt().solve(to_dense(Matrix::identity(positive.rows()))));
}

}  // namespace tremula
