#include <gtest/gtest.h>

#include "amr/communicator.hpp"
#include "app/launch.hpp"

int main(int count, char** arguments) {
  testing::InitGoogleTest(&count, arguments);
  if (!tremula::launched_ranks()) tremula::prepare_single_rank();
  const tremula::MpiSession session;
  return RUN_ALL_TESTS();
}
