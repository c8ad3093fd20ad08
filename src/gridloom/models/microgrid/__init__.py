"""Which fuel cells, solar, batteries and tanks should a campus install?"""
