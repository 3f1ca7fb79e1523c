// The rows of a one-dimensional model, and which line is their header.
#pragma once

#include "io/text/number_table.hpp"

namespace tremula {

/// What a model's vertical column can be called.
inline const std::vector<std::string_view> kVerticalNames{
    "depth",    "top",    "depthtop",    "topdepth",    "depthtotop",    "ztop",
    "layertop", "bottom", "depthbottom", "bottomdepth", "depthtobottom", "zbottom",
    "z",        "dep",    "elevation",   "elev",        "radius"};
inline const std::vector<std::string_view> kThicknessNames{"thickness", "thick", "thk",
                                                           "h",         "dz",    "layerthickness"};

struct ProfileRows {
  NumberTable table;    ///< NaN is a void
  int header_line = 0;  ///< 0 if the columns are TauP's, for want of a header
};

/// Throws InputError.
ProfileRows read_profile_rows(const std::filesystem::path& path, std::vector<std::string>& notes);

}  // namespace tremula
