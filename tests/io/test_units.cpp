#include <gtest/gtest.h>

#include "io/text/units.hpp"

namespace tremula {
namespace {

TEST(Units, AreKnownInTheirUsualSpellings) {
  for (const char* unit : {"km/s", "KM/SEC", "km.s-1", "km_s", "kilometers per second",
                           "kilometer/second", "kilometre s^-1", "km s\u207B\u00B9"})
    EXPECT_EQ(si_factor(unit, Dimension::kSpeed), 1000) << unit;
  for (const char* unit : {"g/cm3", "g.cm-3", "G/CC", "g/cm\u00B3", "grams per cubic centimeter"})
    EXPECT_EQ(si_factor(unit, Dimension::kDensity), 1000) << unit;
  EXPECT_EQ(si_factor("Meters", Dimension::kLength), 1);
  EXPECT_EQ(si_factor("US survey foot", Dimension::kLength), 1200.0 / 3937);
  EXPECT_EQ(si_factor("km", Dimension::kSpeed), 0);
  EXPECT_EQ(si_factor("", Dimension::kLength), 0);
}

TEST(Units, ASlipIsNamedOnlyIfAnotherUnitMendsIt) {
  EXPECT_EQ(unit_slip(2.7, Dimension::kDensity, 500, 2e4),
            "2.7 looks like g/cm3; in kg/m3 it is 2700");
  EXPECT_EQ(unit_slip(6e5, Dimension::kSpeed, 100, 2e4),
            "600000 looks like cm/s; in m/s it is 6000");
  EXPECT_FALSE(unit_slip(2700, Dimension::kDensity, 500, 2e4));
  EXPECT_FALSE(unit_slip(1e-9, Dimension::kDensity, 500, 2e4));
}

}  // namespace
}  // namespace tremula
