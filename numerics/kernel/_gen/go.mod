module github.com/sboed/sboed/numerics/kernel/_gen

go 1.26.0
