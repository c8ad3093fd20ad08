"""Which solar, batteries, fuel cells and tanks should a site install?"""
